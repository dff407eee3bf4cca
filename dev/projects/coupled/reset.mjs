// It runs before each experiment, and loading `fetch` would take most of its time.
import { get } from 'node:http';

get(`${process.env.SHOP_URL}/reset`, { agent: false }, (reply) => reply.resume());
