/** Indents compact JSON without parsing it. Parsing and printing it again would change numbers. */
export function indentJson(text: string): string {
  let margin = '\n';
  let isInString = false;
  return text.replace(/\\.|\[\]|\{\}|["[\]{},:]/g, (token) => {
    if (token === '"') isInString = !isInString;
    if (isInString || token === '"' || token.length > 1) return token;
    if (token === ':') return ': ';
    if (token === ',') return token + margin;
    if (token === '[' || token === '{') return token + (margin += '  ');
    return (margin = margin.slice(0, -2)) + token;
  });
}
