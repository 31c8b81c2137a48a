import { get, patch, path, post, remove } from './api.js';
import { change, confirmChange } from './dialogs.js';
import { h } from './dom.js';
import { MODES, modesText, number, plainWords } from './format.js';
import { choices, field } from './forms.js';
import { can } from './session.js';
import { siteKeysPanel } from './site-profile-keys.js';
import { button, panel, rowButton, table } from './widgets.js';

const LEVELS = [1, 2, 3];
const ADMITS = [
    ['granted', 'Granted workers', 'Each needs a grant'],
    ['registered', 'Registered workers', 'All on file here'],
    ['any', 'Any valid TWIC', 'As at a truck gate'],
];
const WITHOUT_FINGERPRINTS = [
    ['refuse', 'Refused in modes 3 and 4'],
    ['picture', 'May use a picture', 'Mode 6 for 4, and 5 for 3'],
];
const PROFILES = [
    ['low', 'Low', 'Nothing more'],
    ['medium', 'Medium', 'The registered chip’s id'],
    ['high', 'High', 'A site key on the card. No TWIC has one.'],
];
/** @type {Pick<Zone, 'admits' | 'modes' | 'without_fingerprints' | 'profile'>} */
const NEW_ZONE = {
    admits: 'granted',
    modes: { 1: [1, 2, 3, 4, 5, 6], 2: [2, 4, 6], 3: [4, 6] },
    without_fingerprints: 'refuse',
    profile: 'low',
};
const RISK_GROUP_A_MODE = '4';

/** @param {Pick<Zone, 'admits' | 'modes' | 'without_fingerprints' | 'profile'>} zone */
function zoneFields({ admits, modes, without_fingerprints: fallback, profile }) {
    /** @param {number} level @param {number} mode */
    const box = (level, mode) =>
        h('input', {
            type: 'checkbox',
            name: `level${level}`,
            value: mode,
            checked: modes[level].includes(mode),
            'aria-label': `Mode ${mode} at MARSEC ${level}`,
        });
    const grid = h(
        'div',
        'mode-grid',
        table(
            [...MODES.keys()],
            [
                ['Allowed modes', (mode) => `${mode} ${MODES[mode]}`],
                ['MARSEC 1', (mode) => box(1, mode)],
                ['MARSEC 2', (mode) => box(2, mode)],
                ['MARSEC 3', (mode) => box(3, mode)],
            ],
        ),
    );
    const preset = () =>
        grid.querySelectorAll('input').forEach((input) => {
            input.checked = input.value === RISK_GROUP_A_MODE;
        });
    return [
        choices('radio', 'Who may enter', 'admits', ADMITS, [admits]),
        grid,
        h('div', '', button('Allow only mode 4, as Risk Group A requires', preset, { style: 'link' })),
        choices('radio', 'With no usable fingerprints', 'fallback', WITHOUT_FINGERPRINTS, [fallback]),
        choices('radio', 'SCEPACS profile for modes 1, 3 and 5', 'profile', PROFILES, [profile]),
    ];
}

/** @param {Values} values */
function requestOf(values) {
    const ticked = (/** @type {number} */ level) =>
        (values[`level${level}`] || '').split(',').filter(Boolean).map(Number);
    return {
        admits: values.admits,
        without_fingerprints: values.fallback,
        profile: values.profile,
        modes: Object.fromEntries(LEVELS.map((level) => [level, ticked(level)])),
    };
}

/** @param {Zone} zone @param {() => Promise<void>} reload */
function actions(zone, reload) {
    const route = path`/zones/${zone.name}`;
    const submit = (/** @type {Values} */ values) => patch(route, requestOf(values));
    return [
        rowButton('Edit', zone.name, () =>
            change({ title: `Edit ${zone.name}`, fields: zoneFields(zone), verb: 'Save', submit }, reload),
        ),
        rowButton('Remove', zone.name, () =>
            confirmChange(
                'Remove',
                zone.name,
                'A zone can be removed once no reader is in it.',
                () => remove(route),
                reload,
            ),
        ),
    ];
}

/** @type {Section} */
export async function zonesSection(reload) {
    /** @type {{zones: Zone[]}} */
    const { zones } = await get('/zones');
    const add = () =>
        change(
            {
                title: 'Add a zone',
                fields: [
                    field('Name', 'name', { required: true, placeholder: 'berth-4' }),
                    zoneFields(NEW_ZONE),
                ],
                verb: 'Add',
                submit: (values) => post('/zones', { name: values.name, ...requestOf(values) }),
            },
            reload,
        );
    return [
        panel(
            'Zones',
            table(zones, [
                ['Zone', (zone) => h('span', 'primary-line', zone.name)],
                ['Admits', (zone) => ADMITS.filter(([key]) => key === zone.admits).map(([, label]) => label)],
                ['MARSEC 1', (zone) => modesText(zone.modes[1])],
                ['MARSEC 2', (zone) => modesText(zone.modes[2])],
                ['MARSEC 3', (zone) => modesText(zone.modes[3])],
                ['Profile', (zone) => plainWords(zone.profile)],
                ['Readers', (zone) => number(zone.readers)],
                ['Actions', (zone) => can('admin') && actions(zone, reload), 'row-actions'],
            ]),
            can('admin') && button('Add a zone', add, { style: 'primary', icon: 'add' }),
        ),
        panel(
            'What the modes check',
            h(
                'ul',
                'legend padded',
                MODES.map((mode, i) => h('li', '', h('span', 'step', i), mode)),
            ),
        ),
        await siteKeysPanel(reload),
    ];
}
