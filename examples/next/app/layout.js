import Link from "next/link";
import "./style.css";

export const metadata = { title: "Daybook in Next.js", icons: "data:," };

export default function Layout({ children }) {
  return (
    <html lang="en">
      <body>
        <nav>
          <Link href="/">Shopping list</Link>
          <Link href="/checkout">Checkout</Link>
          <Link href="/orders/latest">Latest order</Link>
          <Link href="/orders/13">Damaged order</Link>
          <Link href="/orders/99">Missing order</Link>
          <a href="/daybook/inspector">Inspector</a>
        </nav>
        <main>{children}</main>
      </body>
    </html>
  );
}
