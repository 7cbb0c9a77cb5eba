;; Every abbreviation, as a person would write a package.
(component $package (@name "ignored")
  (; a (; nested ;) comment ;)
  (type $bytes (list u8))

  (type $types (export "types") (component
    (export "demo:shop/types@1.0.0" (instance
      (export "cart" (type $cart (sub resource)))
      (type $item-definition (record (field "id" u64) (field "tags" (list (tuple string $bytes)))))
      (export "item" (type $item (eq $item-definition)))
      (type $"the state" (variant (case $open "open") (case "paid" (option (list u32 0x1_0)))))
      (export "state" (type $state (eq $"the state")))
      (type $rights (flags "read" "write"))
      (export "rights" (type (eq $rights)))
      (type $size (enum "small" "XL"))
      (export "size" (type (eq $size)))
      (type $price float64)
      (export "price" (external-id "caf\u{e9}\t\"\41\"") (type (eq $price)))
      (export "[constructor]cart" (func (result (own $cart))))
      (export "[method]cart.add" (func async
        (param "self" (borrow $cart)) (param "item" $item) (param "counts" (map string u32))
        (result (result $state (error error-context)))))
      (export "[method][get]cart.note" (func (param "self" (borrow $cart)) (result $bytes)))
      (export "[method][set]cart.note" (func (param "self" (borrow $cart)) (param "note" (list u8))
        (result (result (error char)))))
      (export "watch" (func (param "events" (stream $item)) (param "tick" (stream))
        (param "done" (future)) (result (future (result)))))
      (export "numbers" (func (param "all" (tuple bool s8 u8 s16 u16 s32 u32 s64 u64 f32 f64))))
    ))
  ))

  (type $till (component
    (import (interface "other:money/coins@0.2.1") (instance $coins
      (type $coin u32)
      (export "coin" (type (eq $coin)))))
    (alias export $coins "coin" (type $coin))
    (type $body (instance
      (alias outer $till $coin (type $their-coin))
      (export "coin" (type $our-coin (eq $their-coin)))
      (type $pay (func (param "amount" $our-coin)))
      (export "pay" (func (type $pay)))))
    (export "demo:shop/till@1" (version-suffix ".0.0") (instance (type $body)))
  ))
  (export $exported "till" (type $till))

  (type $shop (component
    (export "demo:shop/shop@1.0.0" (component
      (import "bank" (implements "other:money/coins@0.2.1") (instance $bank
        (type u32)
        (export "coin" (type (eq 0)))))
      (alias export $bank "coin" (type $banks-coin))
      (import "coin" (type $coin (eq $banks-coin)))
      (import "log" (func (param "line" $bytes)))
      (export "admin" (instance (export "reset" (func))))
      (export "takings" (func (result $coin)))
    ))
  ))
  (export "shop" (type $shop) (type (eq $shop)))

  (@custom "package-docs" "\01" "{\"docs\":\"A shop.\"}")
  (@producers (processed-by "hand" "1") (language "wat" "") (processed-by "pen" "2"))
)
