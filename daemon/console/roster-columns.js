// Choosing what a roster's columns hold, and remembering that for the next file with the same header.

import { h } from './dom.js';
import { select } from './forms.js';
import { badge, table, twoLines } from './widgets.js';

const STORAGE_KEY = 'twicd.roster-columns';
const REMEMBERED_MAX = 20;
const IGNORE = 'ignore';
const MEANINGS = [
    [IGNORE, 'Leave it out'],
    ['fascn', 'FASC-N'],
    ['id', 'Card id (14 or 16 digits)'],
    ['agency', 'Card id: agency'],
    ['system', 'Card id: system'],
    ['credential', 'Card id: credential'],
    ['expires', 'The card’s expiration date'],
    ['tpk', 'Privacy key (TPK)'],
    ['cin', 'CIN, from the card’s back'],
    ['name', 'Name'],
    ['last_name', 'Last name'],
    ['first_name', 'First name'],
    ['employer', 'Employer'],
    ['badge', 'Badge in the other system'],
    ['status', 'Status'],
    ['zones', 'Zones'],
    ['from', 'First day in those zones'],
    ['until', 'Last day in those zones'],
    ['schedule', 'Schedule in those zones'],
];

/** @param {Mapping} mapping @returns {Query} */
export function mappingQuery(mapping) {
    const chosen = Object.entries(mapping);
    return {
        map: chosen.flatMap(([place, holds]) => (holds === IGNORE ? [] : `#${place}=${holds}`)).join('\n'),
        ignore: chosen.flatMap(([place, holds]) => (holds === IGNORE ? `#${place}` : [])).join('\n'),
    };
}

/** @param {RosterColumn[]} columns */
const headerOf = (columns) => JSON.stringify(columns.map((column) => column.title));

/** @returns {[string, Mapping][]} */
function remembered() {
    try {
        return JSON.parse(localStorage.getItem(STORAGE_KEY) || '[]');
    } catch {
        return [];
    }
}

/** @param {RosterColumn[]} columns */
export function recallMapping(columns) {
    return new Map(remembered()).get(headerOf(columns));
}

/** @param {RosterColumn[]} columns @param {Mapping} mapping */
export function rememberMapping(columns, mapping) {
    const others = remembered().filter(([header]) => header !== headerOf(columns));
    const own = Object.keys(mapping).length > 0 ? [[headerOf(columns), mapping]] : [];
    try {
        localStorage.setItem(STORAGE_KEY, JSON.stringify([...own, ...others].slice(0, REMEMBERED_MAX)));
    } catch {
        // A browser that stores nothing asks again next time.
    }
}

/**
 * @param {RosterColumn[]} columns @param {Mapping} mapping
 * @param {(mapping: Mapping) => void} changed
 */
export function columnPicker(columns, mapping, changed) {
    const chosen = { ...mapping };
    const rows = columns.map((column, i) => ({
        ...column,
        place: i + 1,
        title: column.title || `Column ${i + 1}`,
    }));

    /** @param {(typeof rows)[number]} row */
    const chooser = ({ place, title, holds, in_doubt: inDoubt }) => {
        const shown = mapping[place] || (inDoubt ? '' : holds || IGNORE);
        const control = select('', shown ? MEANINGS : [['', 'Choose…'], ...MEANINGS], shown);
        control.setAttribute('aria-label', `What ${title} holds`);
        control.addEventListener('change', () => {
            if (control.value) chosen[place] = control.value;
            else delete chosen[place];
            changed(chosen);
        });
        return control;
    };
    return table(rows, [
        ['Column', (row) => twoLines(row.title, row.in_doubt && badge('warn', 'Needs your choice'))],
        ['First rows', (row) => row.samples.map((cell) => cell && h('div', 'muted small sample', cell))],
        ['Holds', chooser],
    ]);
}
