// A second adapter, whose hooks have the same source as those of the global set-up's.
import { createTest } from 'playwright-lanes';
import { adapterFor } from '../../fixtures/app';
import { numbers, work } from '../work';

const test = createTest(adapterFor('office'));
test.use({ freshUser: true });

for (const number of numbers(2)) test(`office ${number}`, ({ request }) => work(request));
