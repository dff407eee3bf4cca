// A second adapter, whose `accounts` function has the same source as that of the global set-up's.
import { createTest } from 'playwright-lanes';
import { adapterFor } from '../../fixtures/app';
import { numbers, work } from '../work';

const test = createTest(adapterFor('office'));

for (const number of numbers(2)) test(`office ${number}`, ({ request }) => work(request));
