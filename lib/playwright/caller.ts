/** Where `callee` was called from, in the compiled file. Playwright's source maps would otherwise rewrite the stack as text. */
export function callerOf(
  callee: (...args: never[]) => unknown,
): { file: string; line: number; column: number } | undefined {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- It is only put back.
  const { prepareStackTrace } = Error;
  const captured: { stack?: NodeJS.CallSite } = {};
  Error.prepareStackTrace = (_, frames) => frames.find((frame) => frame.getFileName());
  Error.captureStackTrace(captured, callee);
  const frame = captured.stack;
  Error.prepareStackTrace = prepareStackTrace;
  return (
    frame && { file: frame.getFileName() ?? '', line: frame.getLineNumber() ?? 1, column: frame.getColumnNumber() ?? 1 }
  );
}
