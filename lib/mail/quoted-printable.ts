/**
 * Decodes a body that a source has left in quoted-printable. A decoded link can hold `=3D` too, so the whole body must
 * obey the encoding's rules, and show a wrapped line or an encoded attribute.
 */
export function undoQuotedPrintable(body: string): string {
  const obeysRules = !/=(?![0-9A-F]{2}|\r?\n|$)|^.{77}|[^\s -~]/m.test(body);
  if (!obeysRules || !/^.{70,75}=\r?\n.|href=3D["']/m.test(body)) return body;
  const bytes = body
    .replace(/=\r?\n/g, '')
    .replace(/=([0-9A-F]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return Buffer.from(bytes, 'latin1').toString('utf8');
}
