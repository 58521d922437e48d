<script>
import { enhance } from '$app/forms'
import { day } from '$lib/day.js'

const { data } = $props()
</script>

<header><span>{data.user.name}</span> · <a href="/logout">Sign out</a></header>
<main>
  <h1>Tickets</h1>
  <table>
    <tbody>
      {#each data.tickets as { id, title, author, opened, votes } (id)}
        <tr>
          <td><a href="/tickets/{id}">{title}</a></td>
          <td>{author}</td>
          <td>{day.format(new Date(opened))}</td>
          <td>{votes}</td>
          <td>
            <form method="post" use:enhance>
              <input type="hidden" name="id" value={id} />
              <button type="submit">Vote</button>
            </form>
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
</main>
