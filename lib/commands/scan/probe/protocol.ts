// What the probe in each worker and the reporter agree on. They talk through files, since a held worker's event loop
// does not turn.
import path from 'node:path';
import type { Point } from '../plan';

/** Goes to the workers in LANES_PROBE. */
export type ProbeSetup = { folder: string; nodeOptions: string };

/** For one test. All tests of a piece are told of its tight point, since they may share a page. */
export type Instruction = { point?: Point; isTight: boolean };

export function probeFiles(folder: string) {
  return {
    /** Instructions by Playwright's test id. Tests that have none, such as those of set-up projects, never wait. */
    instructions: path.join(folder, 'instructions.json'),
    /** A worker leaves `start.ID` or `hold.ID` here, and stands still until the reporter removes it. */
    waiting: path.join(folder, 'waiting'),
    /** Written by the reporter when a test has come to a point that is a time. */
    due: (testId: string) => path.join(folder, `${testId}.due`),
    /** A line of JSON for each `Note`. */
    notes: (testId: string) => path.join(folder, `${testId}.notes`),
  };
}

/** One request and its reply. Every value is a short hash, and a password or a token is not even that. */
export type Exchange = {
  /** Such as `PUT /api/items/:id`, or `POST /graphql (RenameSite)`. */
  name: string;
  /** Whether it changes something, as far as its looks say. A stream lets the server push changes. */
  seems: 'write' | 'read' | 'stream';
  /** The fields of its query and body. */
  sent: Record<string, string>;
  /** The words of its address, fields and values. */
  words: string[];
  /** `field=value` for each part of the reply. The words of a text have no field. */
  reply?: string[];
  /** The credentials that it carried. */
  accounts: string[];
};

export type BlindSpot = 'connection' | 'program' | 'stream';

/** An exchange is noted when it is sent, and again with its reply. Only a worker is told a test's locks. */
export type Note = { index: number; exchange: Exchange } | { blindSpot: BlindSpot } | { locks: string[] };

export function statusOf({ reply }: Exchange): number {
  return Number(reply?.[0].split('=')[1]);
}

/** FNV-1a: short, and quick enough for every word of every reply. */
export function hashOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}
