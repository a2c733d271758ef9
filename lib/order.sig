sig order.

% precedes X Y: X comes before Y in the natural order.
exportdef precedes  A -> A -> o.
