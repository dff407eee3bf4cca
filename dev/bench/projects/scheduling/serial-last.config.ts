import config from './playwright.config';

export default { ...config, projects: config.projects.toReversed() };
