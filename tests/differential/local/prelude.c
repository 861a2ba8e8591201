/* What makes a generated program C, for one processor. */
#include <assert.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int address;
#define pid() address
#define where if
#define auto __auto_type
#define min(a, b) ({ __typeof__((a) + (b)) x_ = (a), y_ = (b); x_ < y_ ? x_ : y_; })
#define max(a, b) ({ __typeof__((a) + (b)) x_ = (a), y_ = (b); x_ > y_ ? x_ : y_; })
#define clamp(x, a, b) ({ __auto_type raised_ = max(x, a); min(raised_, b); })
#define SATURATE(type, least, most, x) ({ \
    double x_ = (x); \
    (type)(x_ != x_ ? (type)0 : x_ <= (double)(least) ? (type)(least) \
        : x_ >= (double)(most) ? (type)(most) : (type)x_); \
})
