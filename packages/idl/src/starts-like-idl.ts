/** The first words of an IDL file: an annotation, a declaration or an import. */
const IDL_START =
  /^(@\w|(namespace|schema|protocol|record|error|enum|fixed)\s|import (idl|schema|protocol)\s)/;

/**
 * Returns whether a text starts like IDL. The caller must first remove leading comments and white
 * space.
 */
export function startsLikeIdl(code: string): boolean {
  return IDL_START.test(code);
}
