// What a piece of test code does: whether it signs in, what it saves, and what else it changes.
import type { CallExpression, Node } from '@babel/types';
import { endOf, isFunction, nameOf, valueOf } from '../../editing/tree';
import { follow, memberOf } from './definitions';
import type { Place, Sources } from './sources';

/**
 * A call that the code makes. `site` is where it does so: the call itself, or else the call that leads to its file.
 * `target` is the function that it calls, if that is the project's own.
 */
export type Step = Place<CallExpression> & { name: string; site: Node; target?: Place };

export type Credential = Place & { field: 'username' | 'password' };

const SIGN_IN = /log_?[io]n|sign.?in|authenticate/i;
const SIGN_IN_ADDRESS = /log.?[io]n|sign.?in|session|token|auth/i;
const ONE_TIME_CODE = /\botp\b|(one.?time|verification|sms|log.?in|sign.?in).?code/i;
const CREATES = /sign.?up|regist|onboard|seed|install|setup|reset|migrate|truncate|^create(?!.*context)/i;
const OUTSIDE = /^(writeFile|exec(Sync|File|a)|spawn)/;
/** Before the sign-in, a call on anything else, such as a database, prepares data. */
const ON_THE_WAY =
  /page|form|locator|getBy|context|browser|chromium|firefox|webkit|request|expect|log.?[io]n|sign.?in|auth|token|fs\./i;
const REQUEST = /^(post|put|patch|delete)$/;
const TYPING = /^(fill|type|pressSequentially)$/;
const SUBMITTING = /^(click|press|tap)$/;
const LOOKING = /^(goto|reload|wait|expect|to[A-Z]|get|is[A-Z]|new|add|read|mkdir|storageState$|evaluate$)/;
const PLUMBING = /^(all|close|cookies|dispose|json|race|step|text|use)$/;

/** In the order in which they run, with the calls of the project's own functions. */
export function stepsOf(sources: Sources, { tree, node }: Place, callers: Node[] = []): Step[] {
  const calls = tree.all('CallExpression', node).sort((one, other) => endOf(one) - endOf(other));
  return calls.flatMap((call) => {
    const callee = follow(sources, { tree, node: call.callee });
    const isFollowed = isFunction(callee.node) && !callers.includes(callee.node);
    // A function that is declared inside the code has been read where it stands.
    const isElsewhere = isFollowed && !callee.tree.ancestorsOf(callee.node).includes(node);
    const inner = isElsewhere ? stepsOf(sources, callee, [...callers, callee.node]) : [];
    const step = { tree, node: call, name: nameOf(call.callee), site: call, target: isFollowed ? callee : undefined };
    return [step, ...inner.map((one) => (callee.tree === tree ? one : { ...one, site: call }))];
  });
}

/** The path that a call of `storageState` writes to. */
export function savedBy(sources: Sources, { tree, node }: Place<CallExpression>): Place | undefined {
  const [options] = node.arguments;
  return nameOf(node.callee) === 'storageState' && options
    ? memberOf(sources, { tree, node: options }, 'path')
    : undefined;
}

/** A state can also hold a choice, such as consent to cookies. Code that gets a session shows it in some word. */
export function getsSession(steps: Step[]): boolean {
  const withoutSaving = steps.filter(({ name }) => name !== 'storageState');
  return withoutSaving.some(({ tree, node }) =>
    /passw|log.?[io]n|sign.?(in|up)|authenticat|token/i.test(tree.textOf(node)),
  );
}

export function signsIn(steps: Step[]): boolean {
  return steps.some(({ name }) => SIGN_IN.test(name) && !/page$|form$/i.test(name)) || hasPassword(steps);
}

/** A request that makes an account has a password too, so its address must not name something else. */
export function isSignInStep(step: Step): boolean {
  const address = step.node.arguments.at(0);
  const isWrittenOut =
    REQUEST.test(step.name) && address !== undefined && /^(String|Template)Literal$/.test(address.type);
  if (isWrittenOut && !SIGN_IN_ADDRESS.test(step.tree.textOf(address))) return false;
  return signsIn([step]) || (TYPING.test(step.name) && ONE_TIME_CODE.test(step.tree.textOf(step.node)));
}

/** The names and passwords that are typed or sent, and the arguments that carry them there. */
export function credentialsOf(steps: Step[]): Credential[] {
  const found = new Map(directCredentials(steps).map((one) => [one.node, one]));
  // The loop also visits what it adds, and so follows a value through several functions.
  for (const credential of found.values()) {
    for (const place of argumentsFor(credential, steps)) found.set(place.node, { ...place, field: credential.field });
  }
  return [...found.values()];
}

/** If the value is a function's parameter, what the steps pass for it. */
function argumentsFor({ tree, node }: Place, steps: Step[]): Place[] {
  return steps.flatMap((step) => {
    const target = step.target?.node;
    if (node.type !== 'Identifier' || !isFunction(target) || !tree.ancestorsOf(node).includes(target)) return [];
    const given = step.node.arguments.find((_, index) => nameOf(target.params.at(index)) === node.name);
    return given ? { tree: step.tree, node: given } : [];
  });
}

function directCredentials(steps: Step[]): Credential[] {
  return steps.flatMap(({ tree, node, name }): Credential[] => {
    const value = node.arguments.at(-1);
    const before = node.arguments.slice(-2, -1).at(0);
    if (
      SIGN_IN.test(name) &&
      before &&
      value &&
      (value.type === 'StringLiteral' || /pass|pw/i.test(tree.textOf(value)))
    ) {
      if (/^(page|request|context|browser)$/.test(tree.textOf(before))) return [];
      return [
        { tree, node: before, field: 'username' },
        { tree, node: value, field: 'password' },
      ];
    }
    if (!value || !(TYPING.test(name) || REQUEST.test(name))) return [];
    const fields = TYPING.test(name)
      ? [{ label: tree.textOf(node).slice(0, -tree.textOf(value).length - 1), value }]
      : tree.all('ObjectProperty', value).map((one) => ({ label: nameOf(one), value: valueOf(one) }));
    return fields.flatMap(({ label, value: given }): Credential[] => {
      if (/passw|pwd|\bpass\b/i.test(label)) return [{ tree, node: given, field: 'password' }];
      return /user|e-?mail|login/i.test(label) ? [{ tree, node: given, field: 'username' }] : [];
    });
  });
}

/** The sites of the steps that are no part of signing in: what is created or written, and what is done once signed in. */
export function extraSteps(steps: Step[]): Node[] {
  let stage: 'before' | 'typed' | 'after' = 'before';
  const isExtra = (step: Step): boolean => {
    const { tree, node, name, target } = step;
    const isAwaited = tree.parentOf(node)?.type === 'AwaitExpression';
    if ((isAwaited && CREATES.test(name)) || OUTSIDE.test(name)) return true;
    if (target || LOOKING.test(name) || PLUMBING.test(name)) return false;
    if (REQUEST.test(name)) {
      const address = tree.textOf(node.arguments.at(0) ?? node);
      if (stage === 'after' || CREATES.test(address)) return true;
      if (!SIGN_IN_ADDRESS.test(address) && !hasPassword([step])) return true;
    }
    if (stage === 'after') return isAwaited;
    if (REQUEST.test(name) || SIGN_IN.test(name) || (stage === 'typed' && SUBMITTING.test(name))) stage = 'after';
    else if (hasPassword([step])) stage = 'typed';
    else if (!TYPING.test(name) && !SUBMITTING.test(name)) return isAwaited && !ON_THE_WAY.test(tree.textOf(node));
    return false;
  };
  return [...new Set(steps.filter(isExtra).map(({ site }) => site))];
}

function hasPassword(steps: Step[]): boolean {
  return credentialsOf(steps).some(({ field }) => field === 'password');
}
