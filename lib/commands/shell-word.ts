/** Text as one word of a command to paste, with nothing in it left for the shell to expand. */
export function shellWord(text: string): string {
  if (/^[\w./:=+-]+$/.test(text)) return text;
  // PowerShell expands $ within double quotes, and cmd.exe knows no others.
  if (process.platform === 'win32') return /[$`"]/.test(text) ? `'${text.replaceAll("'", "''")}'` : `"${text}"`;
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
