// The Gate page: one reader's answers, for a guard across the booth. It never shows an old yes.

import { call, get, messageOf, post } from './api.js';
import { portrait } from './cards.js';
import { fill, h, href, refresh } from './dom.js';
import { DECISIONS, cardNumber, decisionTable } from './events.js';
import { MODES, clock, modesText, reasonText, secondsSince, sentence } from './format.js';
import { labeled, scanBox } from './forms.js';
import { icon } from './icons.js';
import { logTail, repeat } from './live.js';
import { siteNow } from './session.js';
import { readerState } from './site-readers.js';
import { button, empty, errorNotice, pageHeader, panel } from './widgets.js';

const POLL_PAUSE_MS = 500;
const DRAW_PAUSE_MS = 250;
const SILENCE_MAX_MS = 3000;
const ANSWER_SHOWN_SECONDS = 12;
const SCAN_QUIET_MS = 200;
const RECENT_SHOWN = 6;
const INSPECT = 'Check the face, the expiration date and the security features on the card.';

/**
 * @typedef {object} Watch
 * @property {LogEvent | undefined} event the latest answer
 * @property {Card | null | undefined} card its registered card, undefined until looked up
 * @property {number} heard when the last good poll was sent
 * @property {string} trouble why the last poll failed
 * @property {number} ignoreThrough the position of the last answer before a typed check
 */

/**
 * Not marked as background: a watched gate keeps its login for the shift.
 * @param {string} route @param {Query} query
 */
function ask(route, query) {
    return call('GET', route, { query, timeoutMs: SILENCE_MAX_MS });
}

/**
 * @param {string} style
 * @param {import('./icons.js').IconName} shape
 * @param {string} word
 * @param {Child[]} lines
 */
function sign(style, shape, word, ...lines) {
    return h('div', `sign ${style}`, h('div', 'word', icon(shape), word), lines);
}

/** @param {LogEvent} event */
function answerSign(event) {
    const who = [h('p', 'who', event.name || cardNumber(event))];
    const how = [clock(event.time), event.name && cardNumber(event), MODES[event.mode || -1]];
    const when = h('p', 'when', how.filter(Boolean).join(' · '));
    if (event.reason !== 'ok') {
        return sign(
            'no',
            'bad',
            'NO',
            who,
            h('p', 'why', reasonText(event.reason)),
            h('p', '', sentence(event.message)),
            when,
        );
    }
    if (event.kind === 'access')
        return sign('yes', 'good', 'YES', who, event.mode === 0 && h('p', '', INSPECT), when);

    // Only an entry is a yes. The other questions leave the zone's rules, and the person, unchecked.
    return event.kind === 'check_cin'
        ? sign(
              'checked',
              'search',
              'NOT CANCELED',
              who,
              h('p', '', INSPECT, ' The number alone gives no right to enter.'),
              when,
          )
        : sign(
              'checked',
              'waiting',
              'CARD READ',
              who,
              h('p', '', 'It is in good standing. The reader decides.'),
              when,
          );
}

/**
 * Judged by the clock each time, so that a stalled request or a sleeping tablet leaves no yes up.
 * @param {Watch} watch
 */
function display({ event, card, heard, trouble, ignoreThrough }) {
    if (trouble || Date.now() - heard > SILENCE_MAX_MS) {
        return sign(
            'lost',
            'warn',
            'NO CONNECTION',
            h('p', 'why', 'Do not rely on this screen.'),
            h('p', '', trouble),
        );
    }
    if (!event || event.position <= ignoreThrough || secondsSince(event.time) > ANSWER_SHOWN_SECONDS) {
        return sign('idle', 'waiting', 'Waiting for a card', h('p', 'when', clock(siteNow())));
    }
    return [card === undefined ? h('div', 'portrait') : portrait(card), answerSign(event)];
}

/** @param {LogEvent} event @returns {Promise<Card | null>} */
async function registeredCard({ id, fascn }) {
    /** @type {{cards: Card[]}} */
    const { cards } = id ? await ask('/cards', { search: id }).catch(() => ({ cards: [] })) : { cards: [] };
    return cards.find((card) => card.id === id && (!fascn || card.fascn === fascn)) || null;
}

/** @param {Watch} watch @param {LogEvent | undefined} event */
function noteAnswer(watch, event) {
    if (!event || event === watch.event) return;
    watch.event = event;
    watch.card = undefined;
    registeredCard(event).then((card) => {
        if (watch.event === event) watch.card = card;
    });
}

/**
 * The answer comes back through the log, like a reader's.
 * @param {string} reader @param {Watch} watch
 */
function cinForm(reader, watch) {
    const box = scanBox({ name: 'cin', class: 'code', inputmode: 'numeric', placeholder: '8 digits' });
    const problem = h('div', { role: 'alert' });
    const form = h(
        'form',
        'stack padded',
        labeled('Type the CIN, or scan the card', box),
        h('button', 'primary', 'Check'),
        problem,
    );
    let timer = 0;

    form.addEventListener('submit', (event) => {
        event.preventDefault();
        const cin = box.value.trim();
        box.value = '';
        box.classList.remove('masked');
        box.focus();
        if (!cin) return;
        fill(problem);
        watch.ignoreThrough = watch.event ? watch.event.position : 0;
        post('/check-cin', { cin, reader }).catch((error) => fill(problem, errorNotice(error)));
    });
    // A scan has line breaks inside it, so only one that is followed by quiet ends the input.
    box.addEventListener('input', () => {
        clearTimeout(timer);
        box.classList.toggle('masked', /[^\d\s-]/.test(box.value));
        if (box.value.endsWith('\n')) timer = setTimeout(() => form.requestSubmit(), SCAN_QUIET_MS);
    });
    return form;
}

/** @param {HTMLElement} root @param {Reader} reader @param {AbortSignal} signal */
function watchReader(root, reader, signal) {
    /** @type {Watch} */
    const watch = { event: undefined, card: null, heard: Date.now(), trouble: '', ignoreThrough: 0 };
    const screen = h('section', { class: 'gate-screen', 'aria-label': 'Answer' });
    const spoken = h('div', { class: 'unseen', role: 'alert' });
    const recent = h('div');
    const form = cinForm(reader.name, watch);

    fill(
        root,
        pageHeader(reader.name, `Zone ${reader.zone}`, [
            h('a', { class: 'button', href: href(['gate']) }, 'Other readers'),
            document.fullscreenEnabled &&
                button(
                    'Full screen',
                    () => root.requestFullscreen().then(() => form.cin.focus({ preventScroll: true })),
                    { icon: 'expand' },
                ),
        ]),
        screen,
        spoken,
        h('div', 'columns', panel('Recent', recent), panel('Visual check (mode 0)', form)),
    );
    form.cin.focus({ preventScroll: true });

    const draw = () => {
        refresh(screen, display(watch));
        refresh(
            spoken,
            [...screen.querySelectorAll('.word, .who, .why')].map((line) => `${line.textContent}. `),
        );
    };
    const latest = logTail({ reader: reader.name, kind: DECISIONS }, RECENT_SHOWN, ask);
    repeat(DRAW_PAUSE_MS, signal, draw);
    repeat(POLL_PAUSE_MS, signal, async () => {
        const sent = Date.now();
        try {
            const events = await latest();
            Object.assign(watch, { heard: sent, trouble: '' });
            noteAnswer(watch, events[0]);
            refresh(recent, decisionTable(events, empty('No recent cards at this reader')));
        } catch (error) {
            watch.trouble = messageOf(error);
        }
        draw();
    });
    document.addEventListener('visibilitychange', draw, { signal });
}

/** @param {Reader[]} readers */
function readerChoice(readers) {
    if (readers.length === 0)
        return h('div', 'panel', empty('No readers yet', 'An administrator adds them on the Site page.'));
    return h(
        'div',
        'tiles',
        readers.map((reader) =>
            h(
                'a',
                { class: 'panel', href: href(['gate', reader.name]) },
                h('strong', '', reader.name),
                h('span', 'muted', `${reader.zone} · modes ${modesText(reader.modes_now)}`),
                readerState(reader),
            ),
        ),
    );
}

/** @type {Page} */
export async function gatePage(root, { parts: [name], signal }) {
    /** @type {{readers: Reader[]}} */
    const { readers } = await get('/readers');
    const reader = readers.find((each) => each.name === name);
    if (reader) watchReader(root, reader, signal);
    else fill(root, pageHeader('Gate', 'Choose the reader to watch.'), readerChoice(readers));
}
