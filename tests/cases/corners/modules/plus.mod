module plus.
