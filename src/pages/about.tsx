import type { ComponentChildren } from 'preact'

export const meta = { title: 'About' }

const PARTS = [
  ['src/pages/', 'One file for each page'],
  ['src/layouts/', 'The classes that wrap pages'],
  ['src/dispatcher.ts', 'Rules for URLs that need more than a file'],
  ['src/models/', 'Records, and who may read and change them'],
  ['src/actions/', 'What visitors can do'],
  ['src/regions/', 'Parts of pages that update in place'],
  ['public/', 'Files served as they are'],
]

export default function About(): ComponentChildren {
  return (
    <>
      <p>
        Field Notes is written as any app on jifty-ts would be. To see how a part works, edit it and watch the page.
      </p>
      <table>
        <thead>
          <tr>
            <th>Where</th>
            <th>What</th>
          </tr>
        </thead>
        <tbody>
          {PARTS.map(([place, job]) => (
            <tr>
              <td>
                <code>{place}</code>
              </td>
              <td>{job}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  )
}
