// LAB_FAIL names the step that throws; with LAB_FLAKY only at the first attempt. LAB_SKIPS adds steps that must never run.
import { expect, test, workflow } from '../../fixtures';
import { note, numbers, work } from '../work';

const { LAB_FLOWS = 1, LAB_FAIL = '', LAB_FLAKY, LAB_SKIPS } = process.env;

for (const flow of numbers(LAB_FLOWS)) {
  test.describe.serial(`flow ${flow}`, () => {
    const step = workflow();

    async function visit(name, request, state) {
      state.trail = [...(state.trail ?? []), name];
      await work(request, { title: `${flow} ${name}`, trail: state.trail.join(), me: state.me.username });
      const fails = LAB_FAIL.split(',').includes(`${flow} ${name}`) && !(LAB_FLAKY && test.info().retry > 0);
      expect(fails, 'a forced failure').toBe(false);
    }

    test(
      'one',
      step(async ({ request, state, newIdentity, defer }) => {
        state.me = await newIdentity();
        await expect(await request.post('/create', { data: state.me })).toBeOK();
        defer(() => note(`${flow} first deferred`));
        defer(() => work(request, { title: `${flow} last deferred` }));
        await visit('one', request, state);
      }),
    );
    if (LAB_SKIPS)
      test.skip(
        'skipped',
        step(() => note('skipped')),
      );
    test(
      'two',
      step(({ request, state }) => visit('two', request, state)),
    );
    test.describe.serial('inner', () => {
      if (LAB_SKIPS)
        test.fixme(
          'broken',
          step(() => note('fixme')),
        );
      test(
        'skips itself',
        step(() => test.skip(true, 'not today')),
      );
      test(
        'three',
        step(({ request: api, state }) => visit('three', api, state)),
      );
    });
    test(
      'four',
      step(async ({ request, state }) => {
        await visit('four', request, state);
        expect(state.trail).toEqual(['one', 'two', 'three', 'four']);
      }),
    );
  });
}
