// The Now page: is the site in order?

import { alertList } from './alerts.js';
import { activityChart } from './chart.js';
import { fill, h, href, refresh } from './dom.js';
import { DECISIONS, decisionTable } from './events.js';
import { ago, number, plural } from './format.js';
import { icon } from './icons.js';
import { logTail, poll, repeat, updateStatus } from './live.js';
import { LEVELS, changeMarsec } from './marsec.js';
import { can, session, siteStatus } from './session.js';
import { listAge } from './site-lists.js';
import { readerState } from './site-readers.js';
import { button, empty, pageHeader, panel, rowButton, twoLines } from './widgets.js';

const DECISIONS_SHOWN = 8;
const READERS_SHOWN = 8;
const DECISIONS_PAUSE_MS = 1500;
const READERS_PAUSE_MS = 5000;
const CHART_PAUSE_MS = 30000;
const CHECKLIST_HIDDEN = 'checklist-hidden';

/** @param {Status} status */
function standing({ alerts, counts }) {
    const critical = alerts.some((alert) => alert.severity === 'critical');
    const tone = alerts.length === 0 ? 'good' : critical ? 'bad' : 'warn';
    const title =
        alerts.length === 0
            ? 'The site is in order'
            : `${plural(alerts.length, 'thing needs', 'things need')} attention`;
    const sizes = [
        plural(counts.cards, 'card'),
        plural(counts.readers, 'reader'),
        plural(counts.zones, 'zone'),
    ];
    return h(
        'section',
        `panel headline ${tone}`,
        h('div', 'emblem', icon(alerts.length === 0 ? 'good' : 'warn')),
        h('div', '', h('h2', '', title), h('p', 'muted', sizes.join(' · '))),
    );
}

/** @param {Status} status */
function marsecLevel({ marsec: { level, since, actor } }) {
    const [, name, meaning] = LEVELS[level - 1];
    return h(
        'section',
        'panel headline',
        h('div', { class: `emblem level-${level}`, 'aria-hidden': 'true' }, level),
        h(
            'div',
            '',
            h('h2', '', name),
            h('p', 'muted', since && actor ? `Set ${ago(since)} by ${actor}` : meaning),
        ),
        can('admin') && button('Change level', changeMarsec),
    );
}

/** @param {Status} status @returns {[boolean, string, string, string[]][]} done, step, why, page */
function setupSteps({ counts, lists }) {
    return [
        [
            counts.anchors > 0,
            'Trust the card issuer',
            'Its certificates tell a real card from a forged one.',
            ['site', 'trust'],
        ],
        [
            lists.some((list) => list.kind === 'ccl' && list.loaded),
            'Load the Canceled Card List',
            'Without it, every card is refused.',
            ['site', 'lists'],
        ],
        [
            counts.sources > 0,
            'Keep the lists fresh',
            'Add a source, and they are downloaded every day.',
            ['site', 'lists'],
        ],
        [counts.readers > 0, 'Add a reader', 'Only known readers get an answer.', ['site', 'readers']],
        [
            counts.cards > 0,
            'Register workers',
            'Import your roster, or register cards one by one.',
            ['register', 'roster'],
        ],
        [
            counts.receivers > 0,
            'Get alerts by email',
            'Hear of a failed list update before the trucks stop.',
            ['site', 'notices'],
        ],
    ];
}

/** @param {Status} status */
function checklist(status) {
    const steps = setupSteps(status);
    const finished = steps.filter(([done]) => done).length;
    if (finished === steps.length || localStorage.getItem(CHECKLIST_HIDDEN) || !can('admin')) return null;

    const rows = steps.map(([done, step, why, page], i) =>
        h(
            'li',
            done ? 'done' : '',
            h('span', 'step', done ? [icon('good'), h('span', 'unseen', 'Done:')] : i + 1),
            h('div', '', twoLines(done ? step : h('a', { href: href(page) }, step), why)),
        ),
    );
    const hide = () => {
        localStorage.setItem(CHECKLIST_HIDDEN, 'yes');
        return updateStatus();
    };
    return panel('Set up this site', h('ol', 'checklist', rows), [
        h('span', 'muted', `${finished} of ${steps.length} done`),
        rowButton('Hide', 'the checklist', hide),
    ]);
}

/**
 * Those with trouble come first.
 * @param {Reader[]} readers
 */
function readerList(readers) {
    const working = (/** @type {Reader} */ reader) => Number(reader.enabled && reader.modes_now.length > 0);
    const shown = [...readers].sort((a, b) => working(a) - working(b)).slice(0, READERS_SHOWN);
    const rows = shown.map((reader) =>
        h(
            'li',
            '',
            h(
                'div',
                '',
                twoLines(
                    h('a', { href: href(['gate', reader.name]) }, reader.name),
                    reader.last_seen ? `${reader.zone} · heard ${ago(reader.last_seen)}` : reader.zone,
                ),
            ),
            readerState(reader),
        ),
    );
    if (readers.length > shown.length)
        rows.push(h('li', 'muted', `and ${number(readers.length - shown.length)} more`));
    return readers.length > 0 ? h('ul', 'rows', rows) : empty('No readers yet');
}

/** @type {Page} */
export function nowPage(root, { signal }) {
    const [headlines, attention] = [h('div', 'headlines'), h('div', 'stack')];
    const [chart, decisions, lists, readers] = [h('div'), h('div'), h('ul', 'rows'), h('div')];
    const link = (/** @type {string[]} */ page, /** @type {string} */ text) =>
        h('a', { href: href(page) }, text);

    fill(
        root,
        pageHeader('Now'),
        headlines,
        attention,
        h(
            'div',
            'columns',
            h(
                'div',
                'stack',
                panel('Last 24 hours', chart),
                panel('Latest decisions', decisions, link(['log'], 'Whole log')),
            ),
            h(
                'div',
                'stack',
                panel('Lists', lists, link(['site', 'lists'], 'All lists')),
                panel('Readers', readers, link(['site', 'readers'], 'All readers')),
            ),
        ),
    );

    const drawStatus = () => {
        const status = siteStatus();
        refresh(headlines, standing(status), marsecLevel(status));
        refresh(attention, alertList(status), checklist(status));
        refresh(
            lists,
            status.lists.map((list) => h('li', '', listAge(list))),
        );
    };
    drawStatus();
    session.events.addEventListener('status', drawStatus, { signal });
    repeat(READERS_PAUSE_MS, signal, async () =>
        refresh(readers, readerList((await poll('/readers')).readers)),
    );

    const latest = logTail({ kind: DECISIONS }, DECISIONS_SHOWN);
    repeat(DECISIONS_PAUSE_MS, signal, async () =>
        refresh(
            decisions,
            decisionTable(await latest(), empty('No recent decisions', 'They appear here as readers ask.')),
        ),
    );
    repeat(CHART_PAUSE_MS, signal, async () =>
        refresh(chart, activityChart((await poll('/log/activity')).hours)),
    );
    return updateStatus();
}
