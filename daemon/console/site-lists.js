import { get, path, post, remove } from './api.js';
import { nameOf } from './cards.js';
import { ask, change, confirmChange, tell, tellWhenKnown } from './dialogs.js';
import { h, href } from './dom.js';
import { chosenFiles } from './files.js';
import { ago, duration, number, plural, reasonText, secondsSince, timeText } from './format.js';
import { choices, field, filledIn, labeled } from './forms.js';
import { poll } from './live.js';
import { can } from './session.js';
import { badge, button, empty, notice, panel, rowButton, table, twoLines, warningsOf } from './widgets.js';

const HISTORY_SHOWN = 15;
const FETCH_START_PATIENCE_MS = 75000; // cron looks once a minute
const AGING_SHARE = 0.75;
const KINDS = [
    ['ccl', 'CCL', 'Canceled cards'],
    ['vccl', 'VCCL', 'Canceled CINs'],
    ['crl', 'CRL', 'Revoked certificates'],
];

/**
 * A list's age against its limit.
 * @param {CanceledList} list
 */
export function listAge(list) {
    if (!list.loaded || !list.needed) {
        const unloaded = list.needed ? 'Checks that need it are refused.' : 'Only a check by CIN needs it.';
        return h(
            'div',
            'list-age',
            h('strong', '', list.name),
            badge(list.needed ? 'bad' : 'plain', list.loaded ? 'Not needed' : 'Not loaded'),
            h('p', 'muted small', list.loaded ? list.message : unloaded),
        );
    }
    const left = list.stale_at ? Math.max(0, -secondsSince(list.stale_at)) : Infinity;
    const used = list.stale ? 1 : list.age_seconds / (list.age_seconds + left || 1);
    const tone = list.stale ? 'bad' : used > AGING_SHARE ? 'warn' : 'good';
    const bar = h('div', tone);
    bar.style.width = `${Math.round(100 * used)}%`;
    return h(
        'div',
        'list-age',
        h('strong', '', list.name),
        badge(tone, list.stale ? 'Too old' : list.stale_at ? `${duration(left)} left` : 'Current'),
        h('div', 'meter', bar),
        h(
            'p',
            'muted small',
            `${plural(list.entries, 'entry', 'entries')} · ${duration(list.age_seconds)} old`,
            list.limit_seconds ? ` · limit ${duration(list.limit_seconds)}` : '',
        ),
    );
}

/** @param {Reply & {workers: Affected[]}} reply */
function showImport(reply) {
    return tell(
        'List loaded',
        notice('good', reply.message),
        warningsOf(reply),
        table(reply.workers, [
            [
                'Now refused',
                (each) => twoLines(h('a', { href: href(['workers', each.id]) }, nameOf(each)), each.employer),
            ],
            ['Card', (each) => each.id, 'nowrap'],
            ['Why', (each) => badge('bad', reasonText(each.reason))],
        ]),
    );
}

/** @param {() => Promise<void>} reload */
async function upload(reload) {
    const input = h('input', { type: 'file', required: true });
    const reply = await ask({
        title: 'Upload a list',
        fields: [
            choices('radio', 'Kind', 'kind', KINDS, ['ccl']),
            labeled('File', input),
            field(
                'Published (optional)',
                'published',
                { type: 'datetime-local' },
                'In the site’s time. Without it, the list’s age counts from when this file was first loaded.',
            ),
            choices(
                'checkbox',
                'Safeguard',
                'force',
                [['1', 'Accept it even if it is older or much shorter than the one in force']],
                [],
            ),
        ],
        verb: 'Upload',
        submit: ({ kind, published, force }) => {
            const [file] = chosenFiles(input);
            return post(path`/lists/${kind}`, file, { published, force, name: file.name });
        },
    });
    if (reply) await Promise.all([showImport(reply), reload()]);
}

/** @param {() => Promise<void>} reload */
function addSource(reload) {
    return change(
        {
            title: 'Add a list source',
            fields: [
                choices('radio', 'Kind', 'kind', KINDS, ['ccl']),
                field('Address of the list', 'url', { required: true, inputmode: 'url' }),
                field('Address of its MD5 file (optional)', 'md5_url', { inputmode: 'url' }),
            ],
            verb: 'Add',
            submit: (values) => post('/sources', filledIn(values)),
        },
        reload,
    );
}

/** @param {Source} source */
function sourceState({ last_error: error, last_success: success, requested }) {
    if (requested) return badge('plain', 'Asked for');
    if (error) return twoLines(badge('bad', 'Failed'), error);
    return success ? badge('good', `Fetched ${ago(success)}`) : badge('plain', 'Not fetched yet');
}

/** @param {number} waitedMs */
async function fetchResult(waitedMs) {
    /** @type {{sources: Source[]}} */
    const { sources } = await poll('/sources');
    if (sources.some((source) => source.requested)) {
        const unstarted = sources.every((source) => source.requested && source.due);
        const advice =
            'No download has started. The update timer will do it within 15 minutes. ' +
            'Have the unit twicd-update.path checked on the server.';
        return unstarted && waitedMs > FETCH_START_PATIENCE_MS && notice('warn', advice);
    }
    /** @type {{lists: CanceledList[]}} */
    const { lists } = await poll('/lists');
    return [
        sources.map(({ kind, last_error: error }) =>
            error
                ? notice('bad', `The ${kind.toUpperCase()} was not updated. ${error}`)
                : notice('good', `The ${kind.toUpperCase()} in force is the one that its source has now.`),
        ),
        h('div', 'list-ages', lists.filter((list) => list.loaded).map(listAge)),
    ];
}

/** @param {() => Promise<void>} reload */
async function fetchNow(reload) {
    await post('/sources/request');
    await tellWhenKnown('Fetch the lists', 'Downloading from each source…', fetchResult);
    await reload();
}

/** @param {Source[]} sources @param {() => Promise<void>} reload */
function sourcePanel(sources, reload) {
    const removal = (/** @type {Source} */ { id, url }) =>
        rowButton('Remove', url, () =>
            confirmChange(
                'Remove',
                'this source',
                `Nothing more is downloaded from ${url}. The list in force stays.`,
                () => remove(path`/sources/${id}`),
                reload,
            ),
        );
    return panel(
        'Sources',
        table(
            sources,
            [
                ['List', (source) => source.kind.toUpperCase(), 'nowrap'],
                ['Address', (source) => h('code', '', source.url)],
                ['Last result', sourceState, 'prose'],
                [
                    'Next',
                    (source) => (source.due || !source.next_due ? 'Due now' : timeText(source.next_due)),
                    'nowrap',
                ],
                ['Actions', (source) => can('admin') && removal(source), 'row-actions'],
            ],
            empty('No sources', 'With a source, the update timer downloads its list every day.'),
        ),
        can('admin') && [
            sources.length > 0 && button('Fetch now', () => fetchNow(reload)),
            button('Add a source', () => addSource(reload), { icon: 'add' }),
        ],
    );
}

/** @param {ListUpdate[]} history */
function historyPanel(history) {
    return panel(
        'Recent updates',
        table(
            history,
            [
                ['Loaded', (update) => timeText(update.imported), 'nowrap'],
                ['List', (update) => twoLines(update.name, update.source)],
                ['Entries', (update) => number(update.entries), 'figure'],
                ['Added', (update) => number(update.added || 0), 'figure'],
                ['Removed', (update) => number(update.removed || 0), 'figure'],
                ['By', (update) => update.actor],
            ],
            empty('No list has been loaded yet'),
        ),
    );
}

/** @type {Section} */
export async function listsSection(reload) {
    const [{ lists }, { sources }, { history }] = await Promise.all([
        get('/lists'),
        get('/sources'),
        get('/lists/history', { limit: HISTORY_SHOWN }),
    ]);
    return [
        panel(
            'Lists in force',
            h('div', 'list-ages padded', lists.map(listAge)),
            can('admin') &&
                button('Upload a list', () => upload(reload), { style: 'primary', icon: 'upload' }),
        ),
        sourcePanel(sources, reload),
        historyPanel(history),
    ];
}
