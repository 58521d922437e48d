import { Table } from '../../table.jsx'

export default async function Page({ searchParams }) {
  return <Table count={Number((await searchParams).rows)} />
}
