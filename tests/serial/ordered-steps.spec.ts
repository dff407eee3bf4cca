import { expect, orderSteps, test, workflow, type Step } from '../../fixtures';
import { readName, rename, type ProfileState } from './profile.steps';

const findNameInApi: Step<ProfileState> = async ({ request, state }) => {
  const response = await request.get('/api/me');
  expect(await response.json()).toMatchObject({ name: state.name });
};

// Steps from two files. They run by priority, lowest first, and never before those that they name in `after`.
const steps = orderSteps([
  { title: 'is shown in the profile', priority: 2, after: ['is saved'], run: readName },
  { title: 'is given by the API', priority: 1, after: ['is saved'], run: findNameInApi },
  { title: 'is saved', run: rename },
]);

test.describe.serial('a new name', () => {
  const step = workflow<ProfileState>();
  for (const { title, run } of steps) test(title, step(run));
});
