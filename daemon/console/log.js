// The Log page: filter, export, verify, and the report for an inspector.

import { API, get } from './api.js';
import { ask, tell } from './dialogs.js';
import { fill, h, href, queryText, refresh } from './dom.js';
import { DECISIONS, eventTable } from './events.js';
import { download } from './files.js';
import { daysAgo, plural, timeZone } from './format.js';
import { choices, field, labeled, makeForm, select, valuesOf } from './forms.js';
import { busy, button, copyable, empty, errorNotice, notice, pageHeader, table } from './widgets.js';

const PAGE_SIZE = 50;
const REPORT_DAYS = 30;
const KINDS = [
    ['', 'Everything'],
    [DECISIONS, 'Decisions'],
    ['list', 'List updates'],
    ['marsec', 'MARSEC changes'],
    ['exception', 'Exceptions'],
    ['admin', 'Other changes'],
    ['login', 'Logins'],
    ['alert', 'Alerts'],
    ['report', 'Readers’ reports'],
];
const ANSWERS = [
    ['', 'Any'],
    ['true', 'Refused'],
];
const ZONES = [
    ['true', 'The site’s'],
    ['false', 'UTC'],
];
const FORMATS = [
    ['csv', 'CSV', 'For a spreadsheet'],
    ['text', 'Text', 'For reading'],
    ['jsonl', 'JSON Lines', 'For programs'],
];

/** @param {Query} filter @param {Values} layout */
async function saveExport(filter, layout) {
    const pages = [];
    let page = { text: '', more: true, next: null, through: null };
    while (page.more) {
        page = await get('/log/export', { ...filter, ...layout, after: page.next, through: page.through });
        pages.push(new Blob([page.text]));
    }
    download(`twicd-log.${layout.format === 'text' ? 'txt' : layout.format}`, new Blob(pages));
}

/** @param {Query} filter */
function exportLog(filter) {
    return ask({
        title: 'Export the log',
        fields: [
            h(
                'p',
                '',
                'The file has every event that matches the filters. It is Sensitive Security Information.',
            ),
            choices('radio', 'Format', 'format', FORMATS, ['csv']),
            choices('radio', 'Time zone', 'local_time', ZONES, ['true']),
        ],
        verb: 'Export',
        submit: (layout) => saveExport(filter, layout),
    });
}

async function verify() {
    /** @type {{valid: boolean, message: string, head?: string,
     *          faults: {position: number, message: string}[]}} */
    const { valid, message, head, faults } = await get('/log/verify');
    const checked = h('div', { role: 'status' });
    await tell(
        valid ? 'The log is intact' : 'The log does not verify',
        notice(valid ? 'good' : 'bad', message),
        table(faults, [
            ['Position', (fault) => fault.position],
            ['What is wrong', (fault) => fault.message],
        ]),
        head && [
            h('p', '', 'Keep the log’s head elsewhere, to show later that the log was not rolled back.'),
            copyable(head),
            makeForm(
                [field('Check an earlier head', 'head', { required: true }), checked],
                h('button', '', 'Check'),
                async (values) => {
                    fill(checked);
                    const verdict = await get('/log/verify', values);
                    if (!verdict.valid) throw new Error(verdict.faults[0].message);
                    fill(checked, notice('good', 'That head is in the log.'));
                },
            ),
        ],
    );
}

/** @param {Values} values */
function report({ since, until }) {
    return ask({
        title: 'Inspection report',
        fields: [
            h(
                'p',
                '',
                'Entries and refusals, list updates, MARSEC changes and exceptions. ',
                'It opens in a new tab, ready to print.',
            ),
            h(
                'div',
                'pair',
                field('First day', 'since', {
                    type: 'date',
                    value: since || daysAgo(REPORT_DAYS),
                    required: true,
                }),
                field('Last day', 'until', { type: 'date', value: until || daysAgo(0), required: true }),
            ),
        ],
        verb: 'Open report',
        submit: async (period) => {
            if (period.since > period.until) throw new Error('The first day is after the last.');
            open(`${API}/log/report${queryText({ ...period, format: 'html' })}`, '_blank', 'noopener');
        },
    });
}

/** @param {HTMLElement} results @param {Query} filter @param {LogEvent[]} [shown] @param {number} [before] */
async function showEvents(results, filter, shown = [], before) {
    const wanted = (results.dataset.filter = JSON.stringify(filter));
    const page = await get('/log', { ...filter, before, order: 'desc', limit: PAGE_SIZE });
    if (results.dataset.filter !== wanted) return;

    const events = [...shown, ...page.events];
    const older = button('Show older', () => showEvents(results, filter, events, page.next));
    refresh(
        results,
        eventTable(events, empty('No events match', 'Try a wider period or fewer filters.')),
        events.length > 0 &&
            h('footer', { 'data-filter': wanted }, plural(events.length, 'event'), page.more && older),
    );
}

/** @param {URLSearchParams} query @param {Reader[]} readers */
function filterForm(query, readers) {
    const names = new Set([...readers.map((reader) => reader.name), ...query.getAll('reader')]);
    return h(
        'form',
        { class: 'filters', role: 'search' },
        labeled('Show', select('kind', KINDS, query.get('kind'))),
        labeled(
            'Reader',
            select('reader', [['', 'Any'], ...[...names].map((name) => [name])], query.get('reader')),
        ),
        labeled('Result', select('refused', ANSWERS, query.get('refused'))),
        field('Name', 'search', { value: query.get('search'), placeholder: 'Any part of one' }),
        field('Card', 'card', { value: query.get('card'), placeholder: 'Any card number' }),
        field('First day', 'since', { type: 'date', value: query.get('since') }),
        field('Last day', 'until', { type: 'date', value: query.get('until') }),
        h('button', '', 'Filter'),
    );
}

/** @type {Page} */
export async function logPage(root, { query, signal }) {
    const form = filterForm(query, (await get('/readers')).readers);
    const results = h('section', { class: 'panel', 'aria-label': 'Events' });
    const apply = () =>
        busy(
            form,
            () => {
                if (!signal.aborted) history.replaceState(null, '', href(['log'], valuesOf(form)));
                return showEvents(results, valuesOf(form));
            },
            (error) => fill(results, errorNotice(error)),
        );

    form.addEventListener('submit', (event) => {
        event.preventDefault();
        apply();
    });
    fill(
        root,
        pageHeader('Log', `Sensitive Security Information. Times are in ${timeZone().replace(/_/g, ' ')}.`, [
            button('Verify', verify, { icon: 'shield' }),
            button('Export', () => exportLog(valuesOf(form)), { icon: 'download' }),
            button('Inspection report', () => report(valuesOf(form)), { icon: 'print' }),
        ]),
        form,
        results,
    );
    await apply();
}
