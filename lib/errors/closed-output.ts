import { codeOf } from './messages';

/** In `command | head`, the reader leaves early. The command must still finish its work and tidy up. */
export function outliveReader(): void {
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (codeOf(error) !== 'EPIPE') throw error;
    });
  }
}
