import { ApiError, call, path, post } from './api.js';
import { fill, h, href } from './dom.js';
import { dropZone } from './files.js';
import { dateText, number, plainWords, plural, sentence } from './format.js';
import { labeled, select } from './forms.js';
import { termsText } from './grants.js';
import { columnPicker, mappingQuery, recallMapping, rememberMapping } from './roster-columns.js';
import { badge, button, errorNotice, facts, notice, panel, table, twoLines, warningsOf } from './widgets.js';

const PROGRESS_MS = 500;

/**
 * A file, and what the officer has said about it.
 * @typedef {{result: HTMLElement, file: File, sheet?: string, mapping?: Mapping, recalled?: boolean}} Job
 */

/** @param {unknown} error */
function refusal(error) {
    /** @type {{errors?: {line: number, message: string}[], error_count?: number}} */
    const { errors = [], error_count: count = 0 } = error instanceof ApiError ? error.body : {};
    const title =
        count > errors.length
            ? `The first ${number(errors.length)} of ${number(count)} rows to correct`
            : 'Rows to correct';
    return [
        errorNotice(error),
        errors.length > 0 &&
            panel(
                title,
                table(errors, [
                    ['Line', (fault) => fault.line, 'nowrap'],
                    ['What is wrong', (fault) => sentence(fault.message)],
                ]),
            ),
    ];
}

/** @param {RosterRow[]} rows */
function previewTable(rows) {
    return table(rows, [
        ['Line', (row) => row.line],
        ['Worker', (row) => twoLines(row.name, row.employer)],
        ['Card', (row) => twoLines(row.id, row.badge && `Badge ${row.badge}`), 'nowrap'],
        ['Expires', (row) => (row.expires ? dateText(row.expires) : 'Not given'), 'nowrap'],
        ['Zones', (row) => twoLines(row.zones, termsText(row))],
        ['Status', ({ status }) => status && badge(status === 'active' ? 'good' : 'bad', plainWords(status))],
        ['Privacy key', (row) => (row.has_key ? badge('good', 'Given') : badge('plain', 'None'))],
    ]);
}

/**
 * Shows how far the daemon is, until it answers.
 * @param {Job} job @param {Query} [more]
 */
async function send({ result, file, sheet, mapping = {} }, more) {
    const ticket = crypto.getRandomValues(new Uint32Array(2)).join('-');
    const words = h('span', '', 'Sending');
    const bar = h('progress', { 'aria-label': 'Progress' });
    const ask = () =>
        call('GET', path`/imports/${ticket}`, { background: true }).then(
            ({ stage, done, total }) => {
                if (!stage) return;
                const rows = total > 0 && stage !== 'unpacking';
                fill(words, plainWords(stage), rows && ` row ${number(done)} of ${number(total)}`);
                if (total > 0) bar.value = done / total;
                else bar.removeAttribute('value');
            },
            () => null,
        );
    const timer = setInterval(ask, PROGRESS_MS);

    fill(result, panel(file.name, h('div', { class: 'padded stack', 'aria-live': 'off' }, words, bar)));
    try {
        return await post('/cards/import', file, { ...mappingQuery(mapping), sheet, ticket, ...more });
    } finally {
        clearInterval(timer);
    }
}

/** @param {Job} job @param {RosterLayout} layout */
async function confirmImport(job, { columns = [] }) {
    try {
        const reply = await send(job);
        const link = h('a', { href: href(['workers']) }, 'See the workers');
        rememberMapping(columns, job.mapping || {});
        fill(job.result, notice('good', reply.message, ' ', link), warningsOf(reply));
    } catch (error) {
        fill(job.result, refusal(error));
    }
}

/** @param {Job} job @param {any} trial */
function previewPanel(job, trial) {
    /** @param {number} count */
    const ifAny = (count) => count > 0 && number(count);
    const confirm = () => confirmImport(job, trial);
    return panel(
        `Preview of ${job.file.name}`,
        [
            h(
                'div',
                'padded stack',
                facts([
                    ['New', number(trial.added)],
                    ['Changed', number(trial.updated)],
                    ['Unchanged', number(trial.unchanged)],
                    ['Suspended', ifAny(trial.suspended)],
                    ['Resumed', ifAny(trial.resumed)],
                    ['Grants removed', ifAny(trial.grants_removed)],
                ]),
                warningsOf(trial),
                trial.notes.map((/** @type {string} */ note) => notice('plain', note)),
            ),
            previewTable(trial.preview),
            trial.rows > trial.preview.length &&
                h('footer', '', `and ${plural(trial.rows - trial.preview.length, 'more row')}`),
        ],
        [
            button('Cancel', () => fill(job.result)),
            button(`Import ${plural(trial.rows, 'row')}`, confirm, { style: 'primary' }),
        ],
    );
}

/** @param {Job} job @param {RosterLayout} layout */
function sheetChoice(job, { sheets = [], sheet }) {
    const names = sheets.map((name) => [name]);
    const control = select('sheet', sheet ? names : [['', 'Choose…'], ...names], sheet);
    const { result, file } = job;
    control.addEventListener('change', () => preview({ result, file, sheet: control.value }));
    return sheets.length > 1 && labeled('Sheet', control);
}

/**
 * A change of columns takes the preview away, so that what is imported is always what was seen.
 * @param {Job} job @param {RosterLayout} layout @param {HTMLElement} outcome
 */
function columnsPanel(job, { columns = [] }, outcome) {
    let mapping = job.mapping || {};
    const picker = columnPicker(columns, mapping, (chosen) => {
        mapping = chosen;
        outcome.querySelectorAll('.primary').forEach((confirm) => confirm.remove());
    });
    const recalled = notice('plain', 'The columns are set as for the last file with this header.');
    const apply = button('Use these columns', () => preview({ ...job, mapping, recalled: false }));
    const body = [job.recalled && h('div', 'padded', recalled), picker];
    return columns.length > 0 && panel('Columns', body, apply);
}

/** @param {Job} job @returns {Promise<void>} */
async function preview(job) {
    const outcome = h('div', 'stack');
    /** @type {RosterLayout} */
    let layout = {};
    try {
        layout = await send(job, { dry_run: 1 });
        fill(outcome, previewPanel(job, layout));
    } catch (error) {
        layout = error instanceof ApiError ? error.body : {};
        fill(outcome, refusal(error));
    }
    const earlier = !job.mapping && layout.columns && recallMapping(layout.columns);
    if (earlier) return preview({ ...job, mapping: earlier, recalled: true });
    return fill(job.result, outcome, sheetChoice(job, layout), columnsPanel(job, layout, outcome));
}

export function registerRoster() {
    const result = h('div', { class: 'stack', 'aria-live': 'polite' });
    const hint =
        'A workbook (.xlsx) or CSV file, also zipped, with each card’s FASC-N or id. ' +
        'You choose the columns and see a preview before anything is stored.';
    return [
        dropZone('file', 'Drop a roster here', hint, async (files) => {
            if (files.length !== 1) fill(result, notice('bad', 'Drop one file at a time.'));
            else await preview({ result, file: files[0] });
        }),
        result,
    ];
}
