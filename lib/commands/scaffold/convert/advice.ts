// What the user is told of each thing that the conversion leaves, in the order in which it is printed.
export const ADVICE = {
  unread: 'This file cannot be parsed, or is not UTF-8. Import test from the fixtures, and replace any storageState.',
  globalSetup: "Add the fixtures' global-setup to the end of globalSetup.",
  signedOut: 'If these tests had no saved sign-in, add signedIn: false to "use". Otherwise, set role there.',
  inherited:
    'These settings could not be read. If they have a storageState, set role and signedIn: true in "use" here.',
  emptyProject: 'This project has no sign-in left to run. Remove it, and the dependencies that name it.',
  otherConfig: 'Only the main config was converted. If this one runs the same specs, make the same changes here.',
  command: 'This names a project that was removed. Take it out of the command.',
  import: "This still uses Playwright's own test, so it has no user. Take test from the fixtures.",
  foreignTest:
    "This test comes from outside the suite, so it has no user. Combine it with the fixtures' test: mergeTests(test, theirs).",
  state:
    'If this storageState holds a sign-in, replace it with role. If it is meant to sign out, write signedIn: false.',
  stateOfContext:
    "This context loads a saved state. For the test's only user, set role and signedIn: true, and use page. For a second, use otherRoles.",
  stateFile:
    'Nothing writes this state any more, and an old copy holds the old account. Use signInContext, or remove this.',
  context: 'The config no longer signs this in. Use page or request, or pass the context to the fixture signInContext.',
  saves: 'This still saves a state. If that is a sign-in, move its steps to signIn in the adapter, and set role.',
  signsIn:
    'This signs in by itself, so workers would share that account. Remove the steps, and set role and signedIn: true.',
  testSignsIn:
    'This test signs in by itself, so workers would share that account. Use user.username and user.password, or remove the steps and set role.',
  helperUser:
    'This set-up or teardown acted as the saved user. No test is that user now, so it would seed or clean the wrong account. Move what it does for one user to resetUser or deleteUser.',
  helperSignsIn:
    'This set-up or teardown signs in with a fixed account, which tests no longer get. If it seeds or cleans their data, move that to resetUser or deleteUser.',
  seed: "This seed names the old account, and other users will not have that account's data. Give it to each user in resetUser or createUser.",
  resets:
    "This seems to reset the whole database, which other workers are using. Give its tests { lock: '-exclusive-' }, or give each worker a server.",
  header: 'If this header signs somebody in, every test sends it, whatever its user. Return it from signIn instead.',
  fixtureName: 'playwright-lanes has a fixture or an option of this name. Rename yours, or remove it to use that one.',
  username: "This names the old set-up's account, but a test can now get any account of its role. Read it from user.",
  deletedFile: 'This names a file that was deleted. Remove it, or correct the comment.',
};

export type Kind = keyof typeof ADVICE;
