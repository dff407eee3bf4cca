import { startRun } from 'playwright-lanes';
import { app } from './app';

export default (config) => startRun(app, config);
