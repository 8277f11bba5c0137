/** Escapes control characters, so that the text cannot control a terminal or start a new line. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, escapeCharacter);
}

/**
 * Returns the JSON escape of a control character. `JSON.stringify` alone is not enough, because it
 * does not escape DEL or U+0080 to U+009F.
 */
export function escapeCharacter(character: string): string {
  if (character < ' ') return JSON.stringify(character).slice(1, -1);
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
