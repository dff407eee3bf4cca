// Adapters written for release 0.1 import this path.
export * from './adapter/app';
