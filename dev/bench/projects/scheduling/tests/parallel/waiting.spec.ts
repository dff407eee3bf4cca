import { setTimeout } from 'node:timers/promises';
import { test } from '../../fixtures';

for (let number = 1; number <= 192; number++) test(`test ${number}`, ({ user }) => setTimeout(1000, user));
