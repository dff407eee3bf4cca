export { startServers as default } from './main/run';
