"""Does a ruleset keep its promises, and what does a change to it do?"""
