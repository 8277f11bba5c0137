/** Text in which no character can command a terminal or start a line. */
export function escapeControls(text: string): string {
  return text.replace(/\p{Cc}/gu, escapeCharacter);
}

/** A control character as JSON writes it. `JSON.stringify` leaves DEL and U+0080 to U+009F as they are. */
export function escapeCharacter(character: string): string {
  if (character < ' ') return JSON.stringify(character).slice(1, -1);
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
