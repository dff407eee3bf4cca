// A `storageState` is the base of every session. It is a mistake only if it holds somebody's sign-in.
import { looksLikeSignIn } from '../clients/secrets';
import { describeItem, isEmpty, type Item, itemsOf, type Session, sharedWith, SIGNED_OUT } from '../clients/session';
import type { Site } from '../clients/site';
import { passingOver } from '../errors/debug-log';
import { PlainError, warn } from '../errors/messages';
import { HookError } from '../hooks/hook-errors';
import type { Hooks, Subject } from '../hooks/hooks';

export const REMOVE_STORAGE_STATE =
  'Remove that storageState and its setup project from the config. Tests choose their user with test.use({ role }).';

export class ForeignSignIns {
  /** The items of each site's base that may be a sign-in. */
  private readonly suspects = new WeakMap<Site, Item[]>();
  /** Sites whose base `isSignedIn` accepted before any sign-in, so that asking again shows nothing. */
  private readonly accepted = new WeakSet<Site>();
  private readonly inspections = new WeakMap<Site, Promise<void>>();

  constructor(private readonly hooks: Hooks) {}

  /** Asks the application before any sign-in on top of the base, which could end the one that the base holds. */
  inspect(subject: Subject): Promise<void> {
    const inspection = this.inspections.get(subject.site) ?? this.findSuspects(subject);
    this.inspections.set(subject.site, inspection);
    return inspection;
  }

  private async findSuspects(subject: Subject): Promise<void> {
    const items = itemsOf(subject.site.own.base).filter(looksLikeSignIn);
    const asks = items.length > 0 && this.hooks.app.isSignedIn !== undefined;
    const answer = asks ? await this.askAsVisitor(subject) : undefined;
    if (answer?.works) this.accepted.add(subject.site);
    // A state that was saved after accepting cookies often has a visitor's session id in it.
    // A refusal clears only the cookies, since `request` does not send what is in storage.
    const isRefused = answer?.wasRefused && !answer.works;
    this.suspects.set(subject.site, isRefused ? items.filter(({ kind }) => kind !== 'cookie') : items);
  }

  private askAsVisitor(subject: Subject) {
    return this.hooks.isSignedIn(subject, SIGNED_OUT).catch(passingOver('calling isSignedIn as a visitor'));
  }

  /** Some servers sign in the session id that they are sent. All workers would then be in the base's one session. */
  async refuseSharedSession(subject: Subject, session: Session): Promise<void> {
    const items = itemsOf(subject.site.access.base).filter(looksLikeSignIn);
    if (items.length === 0) return;
    const canAsk = this.hooks.app.isSignedIn && !this.accepted.has(subject.site);
    const answer = canAsk ? await this.askAsVisitor(subject) : undefined;
    if (!(answer?.works ?? isEmpty(session))) return;
    throw new HookError(
      `signIn signed ${subject.user.username} in with the session id from storageState, which all workers share. ` +
        `Remove the session id from storageState. It contains ${items.map(describeItem).join(', ')}.`,
    );
  }

  /** It is a sign-in if the user's own sign-in replaces it. */
  problem({ user, site }: Subject, session: Session): string | undefined {
    const item = sharedWith(itemsOf(session), this.suspects.get(site) ?? []).at(0);
    return (
      item && `storageState holds a sign-in (${describeItem(item)}), which the session of ${user.username} replaces.`
    );
  }

  check(subject: Subject, session: Session): void {
    const { site } = subject;
    const problem = this.problem(subject, session);
    if (!problem) return;
    if (site.differsFromProject.storageState) {
      throw new PlainError(
        `This test's ${problem}\nTo test as another kind of user, set role. To keep that sign-in, set signedIn: false. ` +
          'If it is not a sign-in, remove it from the storageState.',
      );
    }
    warn(`The project's ${problem} ${REMOVE_STORAGE_STATE}`);
    this.suspects.set(site, []);
  }
}
