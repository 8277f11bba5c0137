/** The first words of an IDL file: an annotation, a declaration or an import. */
const IDL_START =
  /^(@\w|(namespace|schema|protocol|record|error|enum|fixed)\s|import (idl|schema|protocol)\s)/;

/** Whether text starts as IDL does. The comments and white space before it must have been removed. */
export function startsLikeIdl(code: string): boolean {
  return IDL_START.test(code);
}
