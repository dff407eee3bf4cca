export { stopServers as default } from './main/run';
