/** Escaping. All text from users must pass through these functions to enter generated code. */

export function stringLiteral(text: string): string {
  return JSON.stringify(text).replace(
    /[\u2028\u2029]/g,
    (separator) => `\\u${separator.charCodeAt(0).toString(16)}`,
  );
}

export function propertyName(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) ? name : stringLiteral(name);
}

/** Quotes JSON as a template literal, which keeps it readable and its 64-bit numbers exact. */
export function jsonLiteral(json: string): string {
  return `\`${json.replace(/[\\`]|\$(?=\{)/g, '\\$&')}\``;
}

/** Returns a doc comment followed by a line break, or an empty string if the doc is blank. */
export function docComment(doc: string | undefined, indent = ''): string {
  if (!doc?.trim()) return '';
  // The compiler obeys some tags in comments, for example to hide errors or to drop a declaration.
  // A zero-width space disables those tags.
  const safe = doc.replaceAll('*/', '*\\/').replace(/@(?=ts-|internal|jsx)/g, '@\u200b');
  const lines = safe.trim().split(/\r\n?|[\n\u2028\u2029]/);
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */']
    .map((line) => `${indent}${line}\n`)
    .join('');
}
