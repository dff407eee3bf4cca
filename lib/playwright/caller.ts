import { compileFunction } from 'node:vm';

export type Place = { file: string; line: number; column: number };

/** Where `callee` was called from, in the compiled file. Playwright's source maps would otherwise rewrite the stack as text. */
export function callerOf(callee: (...args: never[]) => unknown): Place | undefined {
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

/** Calls the function so that the stack has this place as its caller. */
export function callFrom<Argument, Result>(
  place: Place | undefined,
  callee: (one: Argument) => Result,
  argument: Argument,
) {
  if (!place) return callee(argument);
  const source = `return (\n${' '.repeat(place.column - 1)}callee(argument))`;
  const call = compileFunction(source, ['callee', 'argument'], { filename: place.file, lineOffset: place.line - 2 });
  return Reflect.apply(call, undefined, [callee, argument]) as Result;
}
