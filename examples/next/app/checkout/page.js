"use client";
import { useState } from "react";

export default function Checkout() {
  const [coupon, setCoupon] = useState();

  // No boundary sees an error in an event handler, so captureErrors logs this one.
  function pay() {
    throw new Error("The card reader is not connected");
  }

  return (
    <>
      <h1>Checkout</h1>
      <button onClick={pay}>Pay</button>{" "}
      <button onClick={() => setCoupon({ code: "SPRING" })}>Use a coupon</button>
      {coupon && <Discount coupon={coupon} />}
    </>
  );
}

// This coupon has no discount, so rendering fails, and error.js logs that.
function Discount({ coupon }) {
  return <p>{coupon.discount.percent}% off</p>;
}
