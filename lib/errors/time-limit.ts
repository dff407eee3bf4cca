/** Stops waiting after `ms` (0 for no limit). The work itself goes on. */
export async function within<Value>(ms: number, work: Promise<Value>, lateMessage: string): Promise<Value> {
  if (ms === 0) return work;
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    // The extra turn lets an answer that arrived while the event loop was blocked come first.
    timer = setTimeout(() => setImmediate(() => reject(new Error(lateMessage))), ms);
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}
