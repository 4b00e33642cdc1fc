// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;

contract Tickets {
    uint constant SEATS = 3;
    uint sold;
    uint free = SEATS;

    function buy() public {
        require(free > 0);
        free -= 1;
        sold += 1;
    }

    function refund() public {
        require(sold > 0);
        sold -= 1;
        free += 1;
    }

    function audit() public view {
        assert(sold + free == SEATS); // holds
        assert(sold < SEATS); // fails
    }
}
