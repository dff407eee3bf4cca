import { note } from './site';

export default async function setUpOrTearDown({ projects }) {
  note('global', await (await fetch(`${projects[0].use.baseURL}/id`)).text());
}
