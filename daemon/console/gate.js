// The Gate page: a guard's post at one reader. It never shows an old yes, and keeps a NO until it is seen.

import { alertList } from './alerts.js';
import { call, get, messageOf, path, post } from './api.js';
import { fill, h, href, refresh } from './dom.js';
import { decisionTable } from './events.js';
import { modesText } from './format.js';
import { isStrayCharacter, numberForm } from './gate-keypad.js';
import { answerSigns, idleSign, lostSign } from './gate-signs.js';
import { Watch } from './gate-watch.js';
import { repeat } from './live.js';
import { can, siteStatus } from './session.js';
import { readerState } from './site-readers.js';
import { button, empty, errorNotice, pageHeader, panel } from './widgets.js';

const POLL_PAUSE_MS = 500;
const DRAW_PAUSE_MS = 250;
const SILENCE_MAX_MS = 3000;
const SETTLE_MS = 400; // a press that was meant for the last sign must not count for this one

/** @typedef {[label: string, style: string, press: () => unknown]} Choice */

/**
 * A place for large buttons, which are drawn again only when `key` changes.
 * @param {() => void} afterPress
 */
function buttonRow(afterPress) {
    const row = h('div', 'gate-buttons');
    let drawn = '';
    /** @param {string} key @param {Choice[]} buttons */
    const show = (key, buttons) => {
        if (key === drawn) return;
        drawn = key;
        const controls = buttons.map(([label, style, press]) => {
            const onclick = () => {
                press();
                afterPress();
            };
            return h('button', { type: 'button', class: style, disabled: true, onclick }, label);
        });
        fill(row, controls);
        setTimeout(() => controls.forEach((control) => (control.disabled = false)), SETTLE_MS);
    };
    return { row, show };
}

/**
 * A guard's inspection: the number, then the face, then Admit or Refuse.
 * @param {string} reader @param {Watch} watch @param {HTMLElement} problem
 */
function inspector(reader, watch, problem) {
    /** @type {{cin?: string, card?: string}} */
    let number = {};
    let asked = 0;

    /** @param {{preview?: boolean, picture_match?: boolean}} members */
    const send = async (members) => {
        const turn = ++asked;
        fill(problem);
        watch.clear();
        try {
            // A viewer's check is no entry. Its answer comes back through the log, like a reader's.
            if (!can('guard')) {
                await post('/check-cin', { reader, ...number });
                return;
            }
            /** @type {Answer} */
            const answer = await post('/entries', { reader, ...number, ...members });
            watch.inspected = answer.event;
            if (!answer.pending) watch.add([answer]);
            else if (turn === asked) watch.pending = answer;
            if (members.picture_match === false && !answer.alarm) watch.markSeen([answer]);
        } catch (error) {
            fill(problem, errorNotice(error));
        }
    };
    return {
        /** @param {string} text @param {boolean} withoutCard */
        check(text, withoutCard) {
            number = withoutCard ? { card: text } : { cin: text };
            return send({ preview: true });
        },
        /** @param {boolean} matches */
        conclude: (matches) => watch.pending && send({ picture_match: matches }),
    };
}

/**
 * @param {string} reader @param {Watch} watch @param {AbortSignal} signal
 * @returns {() => string | null} why the screen is not to be relied on
 */
function follow(reader, watch, signal) {
    let [after, heard, trouble] = [0, Date.now(), ''];
    repeat(POLL_PAUSE_MS, signal, async () => {
        const sent = Date.now();
        try {
            // Not marked as background: a watched gate keeps its login for the shift.
            const options = { query: { after }, timeoutMs: SILENCE_MAX_MS };
            const news = await call('GET', path`/readers/${reader}/answers`, options);
            watch.add([...news.answers, ...news.refusals]);
            [after, heard, trouble] = [news.next, sent, ''];
        } catch (error) {
            trouble = messageOf(error);
        }
    });
    return () => (trouble || Date.now() - heard > SILENCE_MAX_MS ? trouble : null);
}

/** @param {HTMLElement} root @param {Reader} reader @param {AbortSignal} signal */
function watchReader(root, reader, signal) {
    const watch = new Watch(reader.name);
    const held = h('section', { class: 'gate-screen held', 'aria-label': 'Refusal' });
    const screen = h('section', { class: 'gate-screen', 'aria-label': 'Answer' });
    const [spoken, problem] = [h('div', { class: 'unseen', role: 'alert' }), h('div', { role: 'alert' })];
    const [recent, alerts] = [h('div'), h('div')];
    const { check, conclude } = inspector(reader.name, watch, problem);
    const { form, focus } = numberForm((text, withoutCard) => {
        check(text, withoutCard);
        display.scrollIntoView({ block: 'nearest' });
    }, can('guard'));
    const [seen, verdict] = [buttonRow(focus), buttonRow(focus)];
    const display = h('div', 'gate-display', problem, held, seen.row, screen, verdict.row);
    const trouble = follow(reader.name, watch, signal);
    /** @type {Choice[]} */
    const choice = [
        ['Refuse', 'refuse', () => conclude(false)],
        ['Admit', 'admit', () => conclude(true)],
    ];

    const draw = () => {
        const [lost, current, [refusal, ...more]] = [trouble(), watch.current(), watch.unseen];
        const isHeld = current && watch.unseen.some(({ event }) => event === current.event);
        // An inspection needs no database, unless the stored picture stands in for the card.
        const isOwn = current && current.event === watch.inspected && current.mode === 0;
        const shown = !isHeld && (lost === null || isOwn) ? current : null;
        const pending = shown && watch.pending;
        const label = more.length > 0 ? `Seen (${more.length} more)` : 'Seen';

        refresh(held, refusal && answerSigns(refusal));
        seen.show(
            refusal ? refusal.event + label : '',
            refusal ? [[label, '', () => watch.markSeen([refusal])]] : [],
        );
        refresh(screen, shown ? answerSigns(shown) : lost !== null ? lostSign(lost) : !refusal && idleSign());
        verdict.show(pending ? pending.event : '', pending ? choice : []);
        const lines = [...display.querySelectorAll('.word, .who, .why')];
        refresh(spoken, lines.map((line) => `${line.textContent}`.replace(/\.?$/, '. ')));
        refresh(recent, decisionTable(watch.recent, empty('No recent cards at this reader')));
        refresh(alerts, !can('viewer') && alertList(siteStatus()));
    };

    fill(
        root,
        pageHeader(reader.name, `Zone ${reader.zone}`, [
            h('a', { class: 'button', href: href(['gate']) }, 'Other readers'),
            document.fullscreenEnabled &&
                button('Full screen', () => root.requestFullscreen().then(focus), { icon: 'expand' }),
        ]),
        display,
        spoken,
        h('div', 'columns', panel('Recent', recent), panel('Inspect by eye', form)),
        alerts,
    );
    focus();
    repeat(DRAW_PAUSE_MS, signal, draw);
    document.addEventListener('visibilitychange', draw, { signal });
    document.addEventListener('keydown', (event) => isStrayCharacter(event) && focus(), { signal });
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
