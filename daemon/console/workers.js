// The Workers page: the search and its filters. worker.js shows one of them.

import { get } from './api.js';
import { nameOf, searchAsTyped, searchBox, standingBadge } from './cards.js';
import { fill, h, href, refresh } from './dom.js';
import { dateText, number, plural, reasonText } from './format.js';
import { select } from './forms.js';
import { icon } from './icons.js';
import { can } from './session.js';
import { button, empty, pageHeader, table, twoLines } from './widgets.js';
import { workerPage } from './worker.js';
import { exportWorkers } from './workers-export.js';
import { WorkerSelection } from './workers-selection.js';

const PAGE_SIZE = 50;
const STANDINGS = [
    ['', 'Any standing'],
    ...['ok', 'unverified', 'suspended', 'locked_out', 'canceled', 'revoked', 'expired'].map((reason) => [
        reason,
        reasonText(reason),
    ]),
];
const EXPIRING = [
    ['', 'Any expiration'],
    ...['30', '60', '90'].map((days) => [days, `Expiring in ${days} days`]),
];

/** @param {Card[]} cards @param {Query} query @param {WorkerSelection | false} selection */
function cardTable(cards, query, selection) {
    /** @type {[string, (card: Card) => Child, string?][]} */
    const columns = [
        [
            'Worker',
            (card) => twoLines(h('a', { href: href(['workers', card.id]) }, nameOf(card)), card.employer),
        ],
        ['Card', (card) => twoLines(card.id, card.cin && `CIN ${card.cin}`), 'nowrap'],
        ['Zones', (card) => [...new Set(card.grants.map((grant) => grant.zone))].join(', ')],
        ['Expires', (card) => (card.expires ? dateText(card.expires) : 'Not known yet'), 'nowrap'],
        ['Standing', standingBadge],
    ];
    if (cards.some((card) => card.badge)) columns.splice(2, 0, ['Badge', (card) => card.badge]);
    if (selection) columns.unshift(['Select', (card) => selection.checkbox(card), 'row-actions']);
    return table(
        cards,
        columns,
        Object.entries(query).some(([name, value]) => name !== 'limit' && value)
            ? empty('No worker matches', 'Try fewer letters or filters, or a number from the card.')
            : empty('No workers yet', 'Import a roster or register a card on the Register page.'),
    );
}

/**
 * @param {HTMLElement} results @param {{cards: Card[], total: number, next: string | null}} found
 * @param {Query} query @param {WorkerSelection | false} selection
 */
function drawResults(results, { cards, total, next }, query, selection) {
    const more = button('Show more', async () => {
        const page = await get('/cards', { ...query, after: next });
        if (more.isConnected)
            drawResults(results, { ...page, total, cards: [...cards, ...page.cards] }, query, selection);
    });
    const count = next ? `${number(cards.length)} of ${plural(total, 'card')}` : plural(cards.length, 'card');
    refresh(
        results,
        cardTable(cards, query, selection),
        cards.length > 0 &&
            h(
                'footer',
                { 'data-query': JSON.stringify(query) },
                h('span', { role: 'status' }, count),
                next && more,
            ),
    );
}

/** @param {URLSearchParams} query */
async function filterMenus(query) {
    /** @type {[{employers: Employer[]}, {zones: Zone[]}]} */
    const [{ employers }, { zones }] = await Promise.all([get('/employers'), get('/zones')]);

    /** @param {string} label @param {string} name @param {string[][]} options */
    const menu = (label, name, options) => {
        const chosen = query.get(name) || '';
        const known = options.some(([value]) => value === chosen);
        const control = select(name, known ? options : [...options, [chosen]], chosen);
        control.setAttribute('aria-label', label);
        return control;
    };
    return [
        menu('Standing', 'standing', STANDINGS),
        menu('Employer', 'employer', [['', 'Any employer'], ...employers.map(({ name }) => [name])]),
        menu('Zone', 'zone', [['', 'Any zone'], ...zones.map(({ name }) => [name, `Granted ${name}`])]),
        menu('Expiration', 'expiring', EXPIRING),
    ];
}

/** @type {Page} */
export async function workersPage(root, visit) {
    if (visit.parts[0]) return workerPage(root, visit);

    const { input, box } = searchBox(visit.query.get('search') || '');
    const menus = await filterMenus(visit.query);
    const filter = () => Object.fromEntries([input, ...menus].map(({ name, value }) => [name, value.trim()]));
    const controls = h('div', { class: 'filters', role: 'search' }, box, menus);
    const results = h('section', { class: 'panel', 'aria-label': 'Workers' });
    const reload = () => controls.dispatchEvent(new Event('input'));
    const selection = can('registrar') && new WorkerSelection(results, filter, reload);
    const actions = [
        button('Export', () => exportWorkers(filter())),
        can('registrar') &&
            h('a', { class: 'button primary', href: href(['register']) }, icon('add'), 'Register'),
    ];

    fill(root, pageHeader('Workers', null, actions), controls, selection && selection.bar, results);
    input.focus();
    return searchAsTyped(
        controls,
        results,
        () => ({ ...filter(), limit: PAGE_SIZE }),
        (found, query) => {
            if (!visit.signal.aborted) history.replaceState(null, '', href(['workers'], filter()));
            drawResults(results, found, query, selection);
            if (selection) selection.start(found.total);
        },
    );
}
