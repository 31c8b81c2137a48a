import { API, ApiError } from './api.js';
import { ask } from './dialogs.js';
import { h, queryText } from './dom.js';
import { download } from './files.js';
import { choices } from './forms.js';

const FORMATS = [
    ['xlsx', 'Workbook', 'For Excel'],
    ['csv', 'CSV', 'For another system'],
    ['jsonl', 'JSON Lines', 'For programs'],
];

/** @param {Query} filter @param {string} format */
async function save(filter, format) {
    const response = await fetch(`${API}/cards/export${queryText({ ...filter, format })}`);
    if (!response.ok) throw new ApiError(response.status, await response.json());
    // Without the mark, Excel misreads accented letters.
    download(`twicd-workers.${format}`, new Blob([format === 'csv' ? '\ufeff' : '', await response.blob()]));
}

/** @param {Query} filter */
export function exportWorkers(filter) {
    const which = Object.values(filter).some(Boolean) ? 'the workers that match the filters' : 'all workers';
    return ask({
        title: 'Export the workers',
        fields: [
            h('p', '', `The file has ${which}, without privacy keys. It can be imported as a roster.`),
            choices('radio', 'Format', 'format', FORMATS, ['xlsx']),
        ],
        verb: 'Export',
        submit: ({ format }) => save(filter, format),
    });
}
