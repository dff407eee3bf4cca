// Ranks the candidates for a mail's code by what speaks for each.
import type { Candidate } from './code-candidates';
import { ACTION, CODE, IS, OTHER_CODE, OTHER_THING, PASSWORD, PURCHASE, UNIT } from './code-words';

type Evidence = ReturnType<typeof evidenceFor>;
type Topic = ReturnType<typeof topicOf>;

/** Strongest first. The first rank that any candidate reaches decides, and a candidate that reaches none is no code. */
const RANKS: ((is: Evidence) => boolean)[] = [
  // "Your code is 493817", or a line of its own under "Enter this code".
  (is) => is.labelled && (is.usual || is.year),
  // "Your code: a7k2m9". Or a line or an element of its own, close to a word for "code".
  (is) =>
    (is.random && is.labelled) ||
    (is.word && is.closelyLabelled && is.last) ||
    (is.nearName && ((is.usual && is.setApart) || (is.year && is.alone))),
  // "The code that you asked for, 493817, works once."
  (is) => is.usual && is.inNamingSentence,
  // A line of its own, in any language. What could be a name or an id must be close to a word for "code".
  (is) => is.alone && (is.usual || is.consonants || (is.random && is.nearName) || (is.word && is.announced)),
  // "<b>4938</b>", "Here it is: 4938", "Enter 4938".
  (is) => (is.usual && (is.setApart || is.introduced || is.inAskingSentence)) || (is.consonants && is.setApart),
  // The commonest form of code, where a sentence would put it. Or "Enter this code in the app: AKEMUR".
  (is) => (is.sixDigits && (is.last || is.inAskingMail)) || (is.word && is.farLabelled && is.last),
];
/** The ranks that rest on a label. */
const SURE_RANKS = RANKS.slice(0, 2);

/** The candidates with the strongest evidence. `mail` is all of the text that they are from. */
export function likeliest(candidates: Candidate[], mail: string): Candidate[] {
  const topic = topicOf(read(mail));
  const possible = candidates
    .map((candidate) => ({ candidate, is: evidenceFor(candidate, topic) }))
    .filter(({ is }) => !is.somethingElse);
  // What follows "Code:" is the code, though it has no known shape, so a number elsewhere is not.
  const ranks = LABELS_ANYTHING.test(read(mail)) ? SURE_RANKS : RANKS;
  const reaches = ranks.find((rank) => possible.some(({ is }) => rank(is)));
  return possible.filter(({ is }) => reaches?.(is)).map(({ candidate }) => candidate);
}

const pattern = (source: string, flags = '') => new RegExp(source, `iu${flags}`);
const TEXT = /[\p{L}\d©]/u;
const THEN_NO_TEXT = String.raw`[^\p{L}\d,，]*$`;
const NAMES_CODE = pattern(CODE);
const NAME = pattern(`${CODE}|${PASSWORD}`);
const ASKS = pattern(ACTION);
const INTRODUCES = pattern(`(?:[:：]|${IS})${THEN_NO_TEXT}`);
const CLOSE_LABEL = pattern(`(?:${NAME.source})(?:(?: \\S+){0,2} ?${IS}| no| number)?${THEN_NO_TEXT}`);
/** Not with "password", since many mails that hold none have the word. */
const FAR_LABEL = pattern(`${CODE}.{0,80}${INTRODUCES.source}`);
const LABEL_AFTER = pattern(`^\\W*(?:${IS}|as ).{0,40}(?:${NAME.source})`);
const LABELS_ANYTHING = pattern(`${CODE} ?[:：] *[!-~]+ *$`, 'm');
const OTHER_CODES = pattern(OTHER_CODE, 'g');
const NAMES_PURCHASE = pattern(PURCHASE);
const OTHER_LABEL = pattern(`(?:${PURCHASE}|${OTHER_THING}|^${UNIT})(?: ?(?:${IS}|in|at|us|on))*${THEN_NO_TEXT}`);
const UNIT_AFTER = pattern(`^ ?${UNIT}`);

/** Makes "zip code" read as any other kind of number, and keeps the words in links from counting. */
const read = (text: string) => text.replace(OTHER_CODES, ' number').replace(/:\/\/[!-~]+/g, ' ');

function topicOf(mail: string) {
  if (NAME.test(mail)) return 'code';
  if (NAMES_PURCHASE.test(mail)) return 'purchase';
  return ASKS.test(mail) ? 'code' : 'unknown';
}

function evidenceFor(candidate: Candidate, topic: Topic) {
  const { code, shape, isEmphasised } = candidate;
  const [before, after, above] = [read(candidate.before), read(candidate.after), candidate.above.map(read)];
  const [lineAbove = ''] = above;
  const [first, alone] = [!TEXT.test(before), !TEXT.test(before + after)];
  // A short word before a full stop may be an abbreviation.
  const sentenceBefore = before.split(/(?<=[\p{L}\d]{4}[.!?] |[。！？])/u).at(-1) ?? '';
  const sentenceAfter = after.split(/[.!?](?:\s|$)|[。！？]/)[0] ?? '';
  const sentence = `${sentenceBefore} ${sentenceAfter}`;
  const lead = first ? lineAbove : sentenceBefore;

  const announces = NAMES_CODE.test(lineAbove) || (NAME.test(lineAbove) && INTRODUCES.test(lineAbove));
  const isAnnounced = announces && first && (alone || isEmphasised);
  // A heading such as "Reset your password" labels nothing.
  const isClose = CLOSE_LABEL.test(lead) && (!first || isEmphasised || !lead.includes(' ') || INTRODUCES.test(lead));
  const labelled = isAnnounced || isClose || FAR_LABEL.test(lead) || LABEL_AFTER.test(sentenceAfter);
  // "Verify your account:" does not introduce the account's number.
  const isAskedFor = ASKS.test(lead) && (first || INTRODUCES.test(lead)) && !NAMES_PURCHASE.test(lead);
  const hasOtherLabel = OTHER_LABEL.test(first ? lineAbove : before) && !isAskedFor;
  const isOfPurchase = topic === 'purchase' && !ASKS.test(INTRODUCES.test(lead) ? lead : sentence);
  return {
    usual: shape === 'usual',
    year: shape === 'year',
    random: shape === 'random',
    word: shape === 'word',
    consonants: shape === 'random' && /^[A-Z-]{6,14}$/.test(code),
    sixDigits: /^\d{6}$/.test(code),
    labelled,
    announced: isAnnounced,
    closelyLabelled: (isAnnounced || isClose) && INTRODUCES.test(lead),
    farLabelled: FAR_LABEL.test(lead),
    introduced: INTRODUCES.test(before),
    alone,
    setApart: alone || isEmphasised,
    last: /^[^\p{L}\d]*(?:[,，]|$)/u.test(sentenceAfter),
    nearName: NAME.test(sentence) || (alone && [...above, read(candidate.below)].some((line) => NAMES_CODE.test(line))),
    inNamingSentence: NAME.test(sentence) || (first && NAME.test(lineAbove)),
    inAskingSentence: ASKS.test(sentence),
    inAskingMail: topic === 'code',
    somethingElse: UNIT_AFTER.test(after) || (!labelled && (hasOtherLabel || isOfPurchase || isInAddress(candidate))),
  };
}

/** "Springfield, IL 62704", "10115 Berlin", "1600 Main St", or a line under a street and a town. */
function isInAddress({ code, before, after, above, isEmphasised }: Candidate): boolean {
  if (isEmphasised || !/^\d{4,6}$/.test(code) || NAME.test(read(before + after))) return false;
  const isStreet = (line: string) => /^(?:\d+\w?,? \p{Lu}[\p{L} .]+|\p{Lu}[\p{L}.-]+ \d{1,3}\w?),?$/u.test(line);
  if (!after && !/[.:!]$/.test(above[0] ?? '') && !ASKS.test(before) && above.slice(0, 2).some(isStreet)) return true;
  const followsTown =
    /(?:[,·|•] (?:\p{Lu}[\p{L}.]*,? ){1,3}|\p{Ll} [A-Z]{2} )$/u.test(before) && !/^ \p{Ll}/u.test(after);
  const leadsName = /(?:^|[,·|•–-] ?)$/.test(before) && /^,? \p{Lu}/u.test(after);
  return followsTown || (leadsName && (before !== '' || code.length < 6 || after.startsWith(',')));
}
