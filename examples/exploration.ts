// From a spreadsheet's export to a table and a chart. In the project's folder:
//
//     tshell < examples/exploration.ts
//
// or, at the prompt, `:load examples/exploration.ts`. It runs unchanged with `--master yarn`.

// The file has a title, semicolons, decimal commas and postcodes that start with 0. None of that needs an option.
const orders = sc.csv('file:examples/orders.csv');
orders.show(3);

// Reduce on the executors first: however many orders there are, SQL gets one row for each city and month.
const monthly = orders
  .map((order) => [[order.city, order.postcode, order.date.toISOString().slice(0, 7)], order.quantity * order.price])
  .reduceByKey((a, b) => a + b)
  .map(([[city, postcode, month], revenue]) => ({ city, postcode, month, revenue }))
  .cache();

sql`
  select city, postcode, sum(revenue) as revenue, arg_max(month, revenue) as best_month
  from ${monthly} group by all order by revenue desc`;

plot.bar(sql`select month, sum(revenue) from ${monthly} group by all order by month`, { title: 'Revenue by month' });
