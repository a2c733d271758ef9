module ties.
