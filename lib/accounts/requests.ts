import type { Site } from '../clients/site';
import type { WaitOptions } from '../leases/leases';
import type { Lifetime } from './lifetime';
import type { Wish } from './wishes';

/**
 * Asks for one of the worker's accounts that meet a wish. Slot 0 is `user` and `workerUser`, and `others` take the next
 * free slots of their wishes. 'fresh' is a user that is created for `freshUser`. `own` is set for `user`.
 */
export type AccountRequest = Wish & {
  slot: number | 'fresh';
  needsSession: boolean;
  own?: { leavesWorkerSlot: boolean };
};

/** `id` is the same for requests that one account answers. */
export type Ask = { request: AccountRequest; id: string };

/** For what time and at which URL accounts are wanted, and how to wait for them. */
export type Occasion = { lifetime: Lifetime; site: Site; wait: WaitOptions };
