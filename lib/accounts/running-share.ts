import { RUNNING } from '../leases/keys';
import { type Leases, wantOf } from '../leases/leases';
import { oneAtATime } from '../state/one-at-a-time';

/** Keeps work outside any test clear of exclusive tests. Pieces of work that overlap have one share in `running`. */
export class RunningShare {
  private readonly inOrder = oneAtATime();
  private users = 0;

  /** `signal` ends the wait for an exclusive test. */
  constructor(
    private readonly leases: Leases,
    private readonly signal: AbortSignal,
  ) {}

  async during<Result>(work: () => Promise<Result>): Promise<Result> {
    const { leases, signal } = this;
    await this.inOrder(async () => {
      if (!leases.holds.includes(RUNNING)) {
        await leases.setClock();
        leases.arrive();
        await leases.take([wantOf(RUNNING)], { signal, isQuiet: true });
      }
      this.users++;
    });
    try {
      return await work();
    } finally {
      await this.inOrder(async () => (--this.users === 0 ? leases.release([RUNNING]) : undefined));
    }
  }
}
