// The workers that are checked on the Workers page, and what can be done to them all.

import { get, post } from './api.js';
import { nameOf } from './cards.js';
import { change } from './dialogs.js';
import { h, refresh } from './dom.js';
import { number, plural } from './format.js';
import { field, filledIn } from './forms.js';
import { grantFields, zoneField } from './grants.js';
import { button } from './widgets.js';

const SELECTION_MAX = 10000;

/** @type {{action: string, verb: string, danger?: boolean, fields: () => Child | Promise<Child>}[]} */
const ACTIONS = [
    { action: 'grant', verb: 'Grant a zone', fields: grantFields },
    {
        action: 'withdraw',
        verb: 'Withdraw a zone',
        danger: true,
        fields: async () => [h('p', '', 'No roster or employer gives it back.'), await zoneField()],
    },
    {
        action: 'set_employer',
        verb: 'Set employer',
        fields: () => field('Employer', 'employer', { required: true }),
    },
    {
        action: 'suspend',
        verb: 'Suspend',
        danger: true,
        fields: () => [
            h('p', '', 'Every reader refuses them until you resume them.'),
            field('Note for the log', 'note'),
        ],
    },
    {
        action: 'resume',
        verb: 'Resume',
        fields: () => h('p', '', 'Their suspensions end. A lost or replaced card stays refused.'),
    },
];

export class WorkerSelection {
    /** @param {HTMLElement} results @param {() => Query} filter @param {() => void} reload */
    constructor(results, filter, reload) {
        this.results = results;
        this.filter = filter;
        this.reload = reload;
        /** @type {Set<string>} */
        this.ids = new Set();
        this.total = 0;
        this.bar = h('div', { class: 'actions', role: 'group', 'aria-label': 'Selection' });
    }

    /**
     * A new search starts with nothing selected, so that nobody unseen is acted on.
     * @param {number} total
     */
    start(total) {
        this.total = total;
        this.choose([]);
    }

    /** @param {Card} card */
    checkbox(card) {
        const label = `Select ${nameOf(card)}`;
        const box = h('input', { type: 'checkbox', value: card.id, 'aria-label': label });
        box.checked = this.ids.has(card.id);
        box.addEventListener('change', () => {
            if (box.checked) this.ids.add(card.id);
            else this.ids.delete(card.id);
            this.draw();
        });
        return box;
    }

    /** @param {string[]} ids */
    choose(ids) {
        this.ids = new Set(ids);
        this.results.querySelectorAll('input').forEach((box) => {
            box.checked = this.ids.has(box.value);
        });
        this.draw();
    }

    async chooseAll() {
        const filter = this.filter();
        /** @type {{cards: Card[]}} */
        const { cards } = await get('/cards', { ...filter, limit: SELECTION_MAX });
        if (JSON.stringify(filter) === JSON.stringify(this.filter()))
            this.choose(cards.map((card) => card.id));
    }

    /** @param {(typeof ACTIONS)[number]} chosen */
    async act({ action, verb, danger, fields }) {
        const cards = [...this.ids];
        const submit = (/** @type {Values} */ values) =>
            post('/cards/selection', { action, cards, ...filledIn(values) });
        const title = `${verb}: ${plural(cards.length, 'worker')}`;
        await change({ title, fields: await fields(), verb, danger, submit }, this.reload);
    }

    draw() {
        const { size } = this.ids;
        const most = Math.min(this.total, SELECTION_MAX);
        const all = `Select ${this.total > most ? 'the first' : 'all'} ${number(most)}`;
        refresh(
            this.bar,
            size > 0 && h('strong', { role: 'status' }, `${number(size)} selected`),
            size < most && button(all, () => this.chooseAll(), { style: 'quiet' }),
            size > 0 && [
                button('Select none', () => this.choose([]), { style: 'quiet' }),
                ACTIONS.map((each) => button(each.verb, () => this.act(each))),
            ],
        );
    }
}
