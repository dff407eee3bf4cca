import { type Exchange, hashOf, statusOf } from '../probe/protocol';
import type { Outcome } from '../runs/job';
import { unique } from '../suite';
import type { Change } from './changes';

/** A link this strong is more than chance: the write and the change share a word that few tests use. */
export const LINKED = 1;

/** A word that more tests than this use says less and less. */
const FEW_TESTS = 4;
/** A part of a path that more requests than this have, such as `rest` or `admin`, is no subject of theirs. */
const FEW_NAMES = 6;
const VAGUE = 'api id name text data value type result length true false null';
const VAGUE_WORDS = new Set(['', ...VAGUE.split(' '), ...'0123456789'].map(hashOf));
const ACKNOWLEDGEMENT = /^(HTTP status|ok|success|status|done)=/;
const PERSONAL =
  /\b(me|my|self|profile|account|user|preferences|prefs|cart|basket|wishlist|password|session|log-?(in|out)|sign-?(in|out))\b/i;

/** Requests of one shape probably do the same thing. */
export function shapeOf({ name, sent }: Exchange): string {
  return [name, ...Object.keys(sent).sort()].join(' ');
}

function segmentsOf(name: string): string[] {
  const segments = name.split(/[ /]/).slice(1);
  return segments.filter((segment) => !/^(|api|v\d+|:id|\(.*\))$/.test(segment));
}

/** Does its address name something that each user has their own of? */
export function isPersonal({ name }: Pick<Exchange, 'name'>): boolean {
  return PERSONAL.test(name) && !/\b(admin|site|global|system)\b/i.test(name);
}

export const isSignIn = (exchange?: Exchange) => /\b(log|sign)-?in\b/i.test(exchange?.name ?? '');

/** What each test sent and received in a run of the whole suite. It chooses experiments, and proves nothing. */
export class Recording {
  private readonly byTest: Map<string, Outcome>;
  /** How many tests use each word, name and shape. */
  private readonly users = new Map<string, number>();
  /** How many names each part of a path is in. */
  private readonly names = new Map<string, number>();

  /** A test's later outcome replaces its earlier one. */
  constructor(all: Outcome[]) {
    this.byTest = new Map(all.map((outcome) => [outcome.test, outcome]));
    const outcomes = [...this.byTest.values()];
    for (const { exchanges } of outcomes) {
      const keys = exchanges.flatMap((exchange) => [exchange.name, shapeOf(exchange), ...exchange.words]);
      for (const key of new Set(keys)) this.users.set(key, this.usersOf(key) + 1);
    }
    const names = unique(outcomes.flatMap(({ exchanges }) => exchanges.map(({ name }) => name)));
    for (const segment of names.flatMap(segmentsOf)) this.names.set(segment, (this.names.get(segment) ?? 0) + 1);
  }

  of(test: string): Outcome | undefined {
    return this.byTest.get(test);
  }

  exchangesOf(test: string): Exchange[] {
    return this.of(test)?.exchanges ?? [];
  }

  durationOf(tests: { id: string }[]): number {
    const outcomes = tests.flatMap(({ id }) => this.of(id) ?? []);
    return outcomes.reduce((sum, { began, ended }) => sum + ended - began, 0);
  }

  usersOf(key: string): number {
    return this.users.get(key) ?? 0;
  }

  /** Such as a sign-in, or analytics. */
  isCommon(key: string): boolean {
    return this.usersOf(key) > Math.min(Math.max(this.byTest.size / 3, 8), 24);
  }

  /** The same operation, or two on one thing: `/items` and `/items/:id`, or `/shop/close` and `/shop/open`. */
  areRelated(one: Exchange, other: Exchange): boolean {
    const [first, second] = [one, other].map(({ name }) =>
      segmentsOf(name).filter((segment) => (this.names.get(segment) ?? 0) <= FEW_NAMES),
    );
    const length = Math.max(first.length - 1, second.length - 1, 1);
    return first.slice(0, length).join() === second.slice(0, length).join();
  }

  /** True if it may share something with other tests that no recording shows. */
  isBlind(test: string): boolean {
    const outcome = this.of(test);
    return !outcome || outcome.blindSpots.length > 0 || outcome.exchanges.length === 0;
  }

  /** A GET that brings back nothing to read is sent for its effect. */
  writesOf(...tests: string[]): Exchange[] {
    return tests
      .flatMap((test) => this.exchangesOf(test))
      .filter((exchange) => {
        const { seems, reply, name } = exchange;
        if (seems !== 'read') return seems === 'write';
        return statusOf(exchange) < 400 && !this.isCommon(name) && reply?.every((part) => ACKNOWLEDGEMENT.test(part));
      });
  }

  mayWrite(test: string): boolean {
    return this.isBlind(test) || this.writesOf(test).length > 0;
  }

  /** How much of what this request sent turns up in these changes. */
  link(write: Exchange, changes: Change[]): number {
    const sent = new Set(write.words);
    const weightOf = (word: string) => (VAGUE_WORDS.has(word) ? 0.1 : Math.min(FEW_TESTS / this.usersOf(word), 1));
    const weigh = (words: string[]) =>
      unique(words).reduce((sum, word) => sum + (sent.has(word) ? weightOf(word) : 0), 0);
    const scores = changes.map(({ exchange, fields, values }) => {
      const names = fields.flatMap((field) => field.toLowerCase().split('.')).map(hashOf);
      return 2 * weigh(values) + weigh([...exchange.words, ...names]);
    });
    // Analytics repeat the words of whatever a test does.
    return Math.max(0, ...scores) * (this.isCommon(shapeOf(write)) ? 0.2 : 1);
  }

  /** Tests that the engine gives users to never do. */
  shareAnAccount(one: string, other: string): boolean {
    const accountsOf = (test: string) => this.exchangesOf(test).flatMap(({ accounts }) => accounts);
    const theirs = new Set(accountsOf(other));
    return this.of(one)?.usernames.length === 0 && accountsOf(one).some((account) => theirs.has(account));
  }
}
