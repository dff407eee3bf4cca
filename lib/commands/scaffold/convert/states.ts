// Turns each `storageState` into `role` or `signedIn`. A test is signed in afterwards only if it was before.
import type { Node } from '@babel/types';
import { addProperty, type Edit, insert, remove, removeItems, replace, spaceBefore } from '../../editing/edits';
import { endOf, nameOf, type Property, startOf, type Tree, valueOf } from '../../editing/tree';
import { type Config, isSettings, layersOf, type Project, type Settings } from './config';
import { findProperty, memberOf } from './definitions';
import { addSetting } from './edit-config';
import type { Meaning, Roles } from './roles';
import { extensionsIn, type FixtureSignIn } from './sign-ins';
import type { Place, Sources } from './sources';

export type State = Place<Property> & { meaning: Meaning };

export const hasRole = (state: State | undefined) => typeof state?.meaning === 'object';

/** The state in the `use` of a config or a project. */
export function stateOf(sources: Sources, roles: Roles, owner: Settings): State | undefined {
  const stateIn = (layer: Place) => findProperty(sources, memberOf(sources, layer, 'use'), 'storageState');
  const property = [owner, ...layersOf(owner)].map(stateIn).find(Boolean);
  // Playwright skips a setting that is undefined.
  return property && nameOf(valueOf(property.node)) !== 'undefined' ? readState(roles, property) : undefined;
}

/** The states that a file passes to `test.use` or `test.extend`. */
export function statesIn(sources: Sources, roles: Roles, tree: Tree): State[] {
  const calls = tree.all('CallExpression').filter(({ callee }) => callee.type === 'MemberExpression');
  const used = calls.flatMap(({ callee, arguments: given }) => (nameOf(callee) === 'use' ? given : []));
  return [...used, ...extensionsIn(tree)].flatMap((node) => {
    // An object that is declared elsewhere may also be passed to newContext.
    const written = node.type === 'ObjectExpression' && node.properties.find((one) => nameOf(one) === 'storageState');
    return (written && written.type !== 'SpreadElement' && readState(roles, { tree, node: written })) || [];
  });
}

/** The states that a file passes to a context of its own. */
export function contextStatesIn(sources: Sources, tree: Tree): Place[] {
  return tree.all('CallExpression').flatMap(({ callee, arguments: [node] }) => {
    const opens = node && /^new(Context|Page)$/.test(nameOf(callee));
    return (opens && memberOf(sources, { tree, node }, 'storageState')) || [];
  });
}

/** Converts the config's states. Returns whether some project's tests are signed out. */
export function convertConfigStates(sources: Sources, roles: Roles, config: Config, projects: Project[]): boolean {
  const top = stateOf(sources, roles, config);
  const own = projects.filter(({ node }) => node !== config.node).map((project) => stateOf(sources, roles, project));
  const isAllRoles = own.length > 0 && own.every(hasRole) && config.unread.length === 0 && !top;
  const isTopSignedOut = !hasRole(top) && !isAllRoles;
  const states = [...new Map([top, ...own].flatMap((state) => (state ? [[state.node, state]] : []))).values()];
  for (const state of states) convertState(sources, state, isTopSignedOut);

  const unsure = states.filter(({ meaning }) => meaning === 'unsure');
  for (const { tree, node } of unsure.filter((state) => state === top || !isTopSignedOut)) {
    sources.edit(tree, insert(endOf(node), `,${spaceBefore(tree, node)}signedIn: false`));
  }
  if (isTopSignedOut && !top) {
    const use = memberOf(sources, config, 'use');
    if (isSettings(use)) sources.edit(use.tree, addProperty(use.tree, use.node, 'signedIn: false'));
    else addSetting(sources, config, 'use', '{ signedIn: false }');
  }
  return isTopSignedOut || !states.every(hasRole);
}

/** `mayBeSignedOut`: a setting further out may be `signedIn: false`, which `role` alone would not undo. */
export function convertState(sources: Sources, { tree, node, meaning }: State, mayBeSignedOut: boolean): void {
  if (meaning === 'unsure') return;
  if (meaning === 'signed out') return sources.edit(tree, replace(node, 'signedIn: false'));
  const signedIn = mayBeSignedOut ? `,${spaceBefore(tree, node)}signedIn: true` : '';
  sources.edit(tree, replace(node, `role: ${tree.literal(meaning.role)}${signedIn}`));
}

/** Whether `outer` signs out a block that `inner` is in. */
export function signsOut(outer: State, inner: State): boolean {
  const block = outer.tree.ancestorsOf(outer.node).find(({ type }) => type === 'BlockStatement' || type === 'Program');
  return outer.meaning === 'signed out' && block !== undefined && inner.tree.ancestorsOf(inner.node).includes(block);
}

/** Removes the fixtures behind a `storageState` fixture, and returns that one as a state to convert. */
export function takeOutFixtures(sources: Sources, roles: Roles, signIn: FixtureSignIn): State {
  const { tree, object, fixtures, saves } = signIn;
  const [node, ...behind] = fixtures;
  sources.edit(tree, ...removeItems(tree, object.properties, behind));
  const call = tree.parentOf(object);
  const types = call?.type === 'CallExpression' ? call.typeParameters : undefined;
  if (types) {
    const isOfRemoved = tree.all('Identifier', types).every(({ name }) => fixtures.map(nameOf).includes(name));
    if (isOfRemoved) sources.edit(tree, remove(tree, types), ...removeExcuse(tree, types));
  }
  return { tree, node, meaning: { role: roles.roleOf(signIn, saves[0]) } };
}

/** Linters object to the `{}` in `extend<{}, Fixtures>`, and also to a comment that excuses what is no longer there. */
function removeExcuse({ text }: Tree, types: Node): Edit[] {
  const excuse =
    /^[ \t]*\/\/ *(biome-ignore|eslint-disable-next-line) .*(ban-?(ned)?types|empty-object-type).*\r?\n(?=.*(?![^]))/im;
  const found = excuse.exec(text.slice(0, startOf(types)));
  return found ? [{ start: found.index, end: found.index + found[0].length, text: '' }] : [];
}

function readState(roles: Roles, property: Place<Property> | undefined): State | undefined {
  return property && { ...property, meaning: roles.meaningOf({ tree: property.tree, node: valueOf(property.node) }) };
}
