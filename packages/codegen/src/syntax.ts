/** Users' text enters generated code only through these. */

export function stringLiteral(text: string): string {
  return JSON.stringify(text).replace(
    /[\u2028\u2029]/g,
    (separator) => `\\u${separator.charCodeAt(0).toString(16)}`,
  );
}

export function propertyName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : stringLiteral(name);
}

/** JSON text as a template literal, which keeps it readable and its 64-bit numbers exact. */
export function jsonLiteral(json: string): string {
  return `\`${json.replace(/[\\`]|\$(?=\{)/g, '\\$&')}\``;
}

/** A doc comment and a line break, or nothing. */
export function docComment(doc: string | undefined, indent = ''): string {
  if (!doc?.trim()) return '';
  // The compiler acts on some tags in comments, such as one that hides errors or drops a declaration.
  const safe = doc.replaceAll('*/', '*\\/').replace(/@(?=ts-|internal|jsx)/g, '@\u200b');
  const lines = safe.trim().split(/\r\n?|[\n\u2028\u2029]/);
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */']
    .map((line) => `${indent}${line}\n`)
    .join('');
}
