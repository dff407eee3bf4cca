import type { Browser, BrowserContext, BrowserContextOptions } from '@playwright/test';
import type { User } from '../adapter/app';
import type { VideoRecorder } from '../browser/video-recorder';
import { Client, type ClientSetup } from '../clients/client';
import { type PersonalOptions, refusalFor, withUserOptions } from '../clients/personal-options';
import { SIGNED_OUT } from '../clients/session';
import { readBase } from '../clients/site';
import { PlainError } from '../errors/messages';
import type { Hooks } from '../hooks/hooks';
import type { WaitOptions } from '../leases/leases';
import { oneAtATime } from '../state/one-at-a-time';
import type { Account, KeptSessions } from './kept-sessions';
import type { Sessions } from './sessions';
import { UserClients } from './user-clients';

type Services = {
  hooks: Hooks;
  kept: KeptSessions;
  sessions: Sessions;
  unleasedUse: { watch(context: BrowserContext): void };
};

/** The test that is running. In a workflow, that is a step. */
type CurrentTest = Pick<BrowserContextOptions, 'extraHTTPHeaders' | 'storageState'> & {
  title: string;
  recorder: VideoRecorder;
  personal: PersonalOptions | undefined;
  wait: WaitOptions;
};

/** The clients of one test, or of all the steps of a workflow: one for each user, and one for a visitor. */
export class TestClients {
  /** By username. */
  private readonly users = new Map<string, UserClients>();
  private visitor?: Client;
  private readonly inOrder = oneAtATime();

  constructor(
    private readonly services: Services,
    private test: CurrentTest,
    /** The steps of a workflow are one person. A test's `request` and `page` are two, as in plain Playwright. */
    private readonly sharesCookies: boolean,
    public browser: () => Promise<Browser>,
  ) {}

  /** The open pages, and those to come, now belong to this test's report. */
  async beginTest(test: CurrentTest): Promise<void> {
    this.test = test;
    const clients = [...this.users.values()].map(({ client }) => client).concat(this.visitor ?? []);
    for (const page of clients.flatMap((client) => client.pages())) await test.recorder.add(page);
  }

  of(account: Account | undefined): Client {
    if (!account) return (this.visitor ??= new Client(this.setupFor(undefined)));
    return this.users.get(account.user.username)?.client ?? this.add(account);
  }

  has(user: User): boolean {
    return this.users.has(user.username);
  }

  /** Signs in a context that the test has opened. The test must have a client for that user. */
  async signIn(context: BrowserContext, user: User): Promise<void> {
    const clients = this.users.get(user.username);
    if (clients) return this.inOrder(() => clients.signIn(context));
    throw new PlainError(
      `signInContext takes one of this test's users, and ${user.username ?? 'what it was given'} is not one. ` +
        'Pass user, or others[0].user with otherRoles set.',
    );
  }

  /** Call it before an adopted context closes. */
  async readSession(client: Client): Promise<void> {
    for (const clients of this.users.values()) if (clients.client === client) await clients.readSession();
  }

  /** `areAccountsKept` says that the worker's next test has them too. */
  async close(areAccountsKept = false): Promise<void> {
    for (const clients of this.users.values()) await clients.close(this.test.title, areAccountsKept);
    await this.visitor?.close();
  }

  private add(account: Account): Client {
    const { hooks, kept, sessions } = this.services;
    const clients = new UserClients(account, kept, {
      setup: this.setupFor(account),
      userOptions: hooks.userOptions(account),
      testHeaders: this.test.extraHTTPHeaders ?? {},
      replaceSession: () => sessions.forPages(account, this.test.wait),
    });
    this.users.set(account.user.username, clients);
    return clients.client;
  }

  private setupFor(account: Account | undefined): ClientSetup {
    const { hooks, kept, unleasedUse } = this.services;
    return {
      base: account ? testAccessOf(account).base : readBase(this.test.storageState),
      session: account?.session ?? SIGNED_OUT,
      ...this.optionsOf(account),
      browser: () => this.browser(),
      prepare: (context) => {
        unleasedUse.watch(context);
        return hooks.prepareContext(context, account?.user);
      },
      onPage: (page) => this.test.recorder.add(page),
      isShared: this.sharesCookies ? () => true : kept.isRotating,
    };
  }

  private optionsOf(account: Account | undefined): Pick<ClientSetup, 'options' | 'refusal'> {
    const { extraHTTPHeaders, personal } = this.test;
    if (!account) return { options: { extraHTTPHeaders } };
    const own = this.services.hooks.userOptions(account);
    const areAnothers =
      personal?.names.includes('extraHTTPHeaders') && personal.owner.username !== account.user.username;
    const shared = areAnothers ? testAccessOf(account).options.extraHTTPHeaders : extraHTTPHeaders;
    return {
      options: withUserOptions({ extraHTTPHeaders: shared }, own),
      refusal: refusalFor(account.user, own, personal),
    };
  }
}

const testAccessOf = ({ site, testSite = site }: Account) => testSite.own;
