#include "sim/solver/methods.h"

// Shu and Osher's Runge-Kutta method, with Heun's inside it. Its stages lie at the start, end and
// middle of the step, so a kink cannot hide from the estimate and integrals get Simpson's rule.
const one_step_method third_order_method = {
    .stages = 3,
    .order = 3,
    .reach = 1,
    .a = {{0}, {1}, {0.25, 0.25}},
    .b = {1. / 6, 1. / 6, 2. / 3},
    .embedded = {0.5, 0.5, 0},
    .dense = {{1, -1.5, 2. / 3}, {0, -0.5, 2. / 3}, {0, 2, -4. / 3}},
};

// Kutta's three-eighths rule. The fifth stage, at the solution itself, gives the error estimate and
// Hermite's interpolant, and costs nothing: the next step or the root functions need it anyway.
const one_step_method fourth_order_method = {
    .stages = 5,
    .order = 4,
    .reach = 1.5,
    .a = {{0}, {1. / 3}, {-1. / 3, 1}, {1, -1, 1}, {1. / 8, 3. / 8, 3. / 8, 1. / 8}},
    .b = {1. / 8, 3. / 8, 3. / 8, 1. / 8, 0},
    .embedded = {1. / 12, 1. / 2, 1. / 4, 0, 1. / 6},
    .dense = {{1, -13. / 8, 3. / 4},
              {0, 9. / 8, -3. / 4},
              {0, 9. / 8, -3. / 4},
              {0, 3. / 8, -1. / 4},
              {0, -1, 1}},
};

#define ROOT5 2.23606797749979

// The fourth-order method whose stages lie at Lobatto's points. Where a guide makes the stages
// exact, integrals get a rule of sixth order.
const one_step_method lobatto_method = {
    .stages = 4,
    .order = 4,
    .a = {{0},
          {(5 - ROOT5) / 10},
          {-(5 + 3 * ROOT5) / 20, (3 + ROOT5) / 4},
          {(5 * ROOT5 - 1) / 4, -(5 + 3 * ROOT5) / 4, (5 - ROOT5) / 2}},
    .b = {1. / 12, 5. / 12, 5. / 12, 1. / 12},
    .embedded = {1. / 6, (5 - ROOT5) / 12, (5 + ROOT5) / 12, 0},
    .dense = {{1, -3, 10. / 3, -5. / 4},
              {0, 5 * (1 + ROOT5) / 4, -5 * (1 + 3 * ROOT5) / 6, 5 * ROOT5 / 4},
              {0, 5 * (1 - ROOT5) / 4, -5 * (1 - 3 * ROOT5) / 6, -5 * ROOT5 / 4},
              {0, 0.5, -5. / 3, 5. / 4}},
};

// Rang and Angermann's ROS34PW2. It is L-stable, and as a W-method keeps its order with an
// inexact Jacobian.
const one_step_method stiff_method = {
    .stages = 4,
    .order = 3,
    .gamma = 0.435866521508459,
    .a = {{0}, {0.87173304301691801}, {0.84457060015369423, -0.11299064236484185}, {0, 0, 1}},
    .c = {{0},
          {-0.87173304301691801},
          {-0.90338057013044082, 0.054180672388095326},
          {0.24212380706095346, -1.2232505839045147, 0.54526025533510214}},
    .b = {0.24212380706095346, -1.2232505839045147, 1.5452602553351021, 0.435866521508459},
    .embedded = {0.37810903145369372, -0.096042292212423178, 0.5, 0.2179332607542295},
    .dense = {{1.0564298455794094, -1.3864882699759573, 0.5721822314575016},
              {2.296429974281067, -8.262611700275677, 4.742931142090097},
              {-1.307599564525376, 7.250979895056055, -4.398120075195578},
              {-1.045260255335102, 2.398120075195581, -0.9169932983520199}},
};
